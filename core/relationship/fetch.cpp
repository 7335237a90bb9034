#include "core/relationship/fetch.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/relationship/dates_key.hpp"
#include "core/relationship/navigate.hpp"

namespace attune::detail {

// One level of a deep fetch, shared by all the lists of that level.
class Fetched {
 public:
  struct Level {
    std::vector<DatedRow> owners;  // held, so that no other row can come to have one's address
    Arguments arguments;
    std::map<DatesKey, absl::flat_hash_map<const RowData*, Rows>> related;
  };

  std::map<std::string, Level, std::less<>> by_relationship;
};

namespace {

// Fetching one relationship twice, with different things below it, is one fetch of it.
std::vector<Fetch> combined(std::span<const Fetch> fetches) {
  std::vector<Fetch> distinct;
  for (const Fetch& fetch : fetches) {
    const auto twin = std::ranges::find_if(distinct, [&](const Fetch& other) {
      return other.relationship->name == fetch.relationship->name && other.arguments == fetch.arguments;
    });
    if (twin == distinct.end()) {
      distinct.push_back(fetch);
    } else {
      twin->then.insert(twin->then.end(), fetch.then.begin(), fetch.then.end());
    }
  }
  return distinct;
}

std::vector<DatedRow> distinct_rows(std::span<const Rows> lists) {
  std::vector<DatedRow> rows;
  std::map<DatesKey, absl::flat_hash_set<const RowData*>> seen;
  for (const Rows& list : lists) {
    auto& at_these_dates = seen[dates_key(list.dates)];
    for (const Row& row : list.list) {
      if (at_these_dates.insert(row.data()).second) {
        rows.push_back({row, list.dates});
      }
    }
  }
  return rows;
}

bool has_relationship(const Class& mapped, const Relationship& relationship) {
  const Relationship* own = mapped.find_relationship(relationship.name);
  return own != nullptr && own->target() == relationship.target();
}

void fetch_level(Reader& reader, std::span<const Fetch> fetches, std::span<Rows> lists) {
  const auto fetched = std::make_shared<Fetched>();
  const std::vector<DatedRow> rows = distinct_rows(lists);
  for (const Fetch& fetch : combined(fetches)) {
    Fetched::Level level{.owners = rows, .arguments = fetch.arguments};
    // A list of a parent class may ask for a relationship that only some subclasses have.
    std::erase_if(level.owners, [&](const DatedRow& owner) {
      return !has_relationship(reader.topology().model().class_of(owner.row), *fetch.relationship);
    });
    std::vector<Rows> results = navigate(reader, *fetch.relationship, fetch.arguments, level.owners);
    if (!fetch.then.empty()) {
      fetch_level(reader, fetch.then, results);
    }
    for (std::size_t i = 0; i < results.size(); ++i) {
      level.related[dates_key(level.owners[i].dates)].emplace(level.owners[i].row.data(), std::move(results[i]));
    }
    if (!fetched->by_relationship.emplace(fetch.relationship->name, std::move(level)).second) {
      throw Invalid(fmt::format("one query cannot fetch the relationship {} with two sets of arguments",
                                fetch.relationship->name));
    }
  }
  for (Rows& list : lists) {
    list.fetched = fetched;
  }
}

}  // namespace

void fetch_related(Reader& reader, const Class& mapped, std::span<const Fetch> fetches, Rows& rows) {
  const std::vector<const Class*> family = reader.topology().model().with_descendants(mapped);
  for (const Fetch& fetch : fetches) {
    if (std::ranges::none_of(family,
                             [&](const Class* member) { return has_relationship(*member, *fetch.relationship); })) {
      throw Invalid(fmt::format("{} has no relationship '{}' to fetch", mapped.name, fetch.relationship->name));
    }
  }
  fetch_level(reader, fetches, {&rows, 1});
}

const Arguments& fetched_arguments(const Rows& rows, const Relationship& relationship) {
  return rows.fetched->by_relationship.at(relationship.name).arguments;
}

}  // namespace attune::detail

namespace attune {

Rows Rows::fetched_for(const Row& owner, const Relationship& relationship) const {
  if (fetched && fetched->by_relationship.contains(relationship.name)) {
    const auto& related = fetched->by_relationship.at(relationship.name).related;
    if (const auto dated = related.find(detail::dates_key(dates));
        dated != related.end() && dated->second.contains(owner.data())) {
      return dated->second.at(owner.data());
    }
    throw Invalid(
        fmt::format("the relationship {} was fetched, but this row is not from that list", relationship.name));
  }
  throw Invalid(fmt::format("the query did not fetch the relationship {}", relationship.name));
}

}  // namespace attune
