#include "core/relationship/fetch.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <memory>

#include "core/relationship/dates_key.hpp"
#include "core/relationship/navigate.hpp"

namespace attune::detail {
namespace {

// One level of a deep fetch, shared by all the lists of that level.
struct Fetched final : Shared {
  using ByOwner = absl::flat_hash_map<const RowData*, Rows>;
  struct Level {
    const Relationship* relationship = nullptr;
    std::vector<DatedRow> owners;  // held, so that no other row can come to have one's address
    Arguments arguments;
    std::map<DatesKey, ByOwner> related;
  };

  // A subclass has a copy of each relationship that it inherits.
  const Level* find(const Relationship& relationship) const {
    auto found = std::ranges::find(levels, &relationship, &Level::relationship);
    if (found == levels.end()) {
      found = std::ranges::find_if(levels,
                                   [&](const Level& level) { return level.relationship->name == relationship.name; });
    }
    return found != levels.end() ? &*found : nullptr;
  }

  std::vector<Level> levels;
};

const Fetched& fetched_with(const Rows& rows) { return *static_cast<const Fetched*>(rows.fetched.get()); }

void for_each_fetched_list(const Fetched& fetched, FunctionRef<void(const RowList&)> visit) {
  for (const Fetched::Level& level : fetched.levels) {
    const Fetched* below = nullptr;
    for (const auto& [dates, by_owner] : level.related) {
      for (const auto& [owner, rows] : by_owner) {
        visit(rows.list);
        below = rows.fetched ? &fetched_with(rows) : below;
      }
    }
    if (below != nullptr) {
      for_each_fetched_list(*below, visit);
    }
  }
}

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
  auto fetched = std::make_unique<Fetched>();
  const std::vector<DatedRow> rows = distinct_rows(lists);
  for (const Fetch& fetch : combined(fetches)) {
    Fetched::Level level{.relationship = fetch.relationship, .owners = rows, .arguments = fetch.arguments};
    // A list of a parent class may ask for a relationship that only some subclasses have.
    std::erase_if(level.owners, [&](const DatedRow& owner) {
      return !has_relationship(reader.topology().model().class_of(owner.row), *fetch.relationship);
    });
    std::vector<Rows> results = navigate(reader, *fetch.relationship, fetch.arguments, level.owners);
    if (!fetch.then.empty()) {
      fetch_level(reader, fetch.then, results);
    }
    for (std::size_t i = 0; i < results.size(); ++i) {
      Fetched::ByOwner& by_owner = level.related[dates_key(level.owners[i].dates)];
      if (i == 0) {
        by_owner.reserve(results.size());
      }
      by_owner.emplace(level.owners[i].row.data(), std::move(results[i]));
    }
    if (fetched->find(*fetch.relationship) != nullptr) {
      throw Invalid(fmt::format("one query cannot fetch the relationship {} with two sets of arguments",
                                fetch.relationship->name));
    }
    fetched->levels.push_back(std::move(level));
  }
  const Handle<Shared> shared(fetched.release());
  for (Rows& list : lists) {
    list.fetched = shared;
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

FetchedRows find_fetched(const Rows& rows, const Row& owner, const Relationship& relationship) {
  const Fetched::Level* level = rows.fetched ? fetched_with(rows).find(relationship) : nullptr;
  if (level == nullptr) {
    throw Invalid(fmt::format("the query did not fetch the relationship {}", relationship.name));
  }
  if (const auto dated = level->related.find(dates_key(rows.dates)); dated != level->related.end()) {
    if (const auto found = dated->second.find(owner.data()); found != dated->second.end()) {
      return {found->second, level->arguments};
    }
  }
  throw Invalid(fmt::format("the relationship {} was fetched, but this row is not from that list", relationship.name));
}

void for_each_list(const Rows& rows, FunctionRef<void(const RowList&)> visit) {
  visit(rows.list);
  if (rows.fetched) {
    for_each_fetched_list(fetched_with(rows), visit);
  }
}

}  // namespace attune::detail

namespace attune {

Rows Rows::fetched_for(const Row& owner, const Relationship& relationship) const {
  return detail::find_fetched(*this, owner, relationship).rows;
}

}  // namespace attune
