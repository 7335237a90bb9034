#include "core/engine/result_changes.hpp"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>

#include "core/cache/keys.hpp"

namespace attune {

std::string_view to_text(ResultChange::Kind kind) {
  constexpr std::array<std::string_view, 4> words{"added", "removed", "changed", "moved"};
  return words.at(static_cast<std::size_t>(kind));
}

namespace detail {
namespace {

using EarlierPlaces = std::vector<std::optional<std::size_t>>;  // for each row that there is now

std::vector<std::size_t> identifying_attributes(const Class& mapped, const AsOf& dates) {
  std::vector<std::size_t> attributes = mapped.identity;
  if (mapped.key.empty()) {
    attributes.resize(mapped.attributes.size());
    std::iota(attributes.begin(), attributes.end(), 0);
  }
  for (const Axis& axis : mapped.axes) {
    if (axis.processing ? dates.all_processing : dates.all_business) {
      attributes.push_back(axis.from);
    }
  }
  return attributes;
}

EarlierPlaces find_earlier_places(const Class& mapped, const RowList& earlier, const Rows& now) {
  const std::vector<std::size_t> attributes = identifying_attributes(mapped, now.dates);
  absl::flat_hash_map<std::uint64_t, absl::InlinedVector<std::size_t, 1>> unclaimed(earlier.size());
  for (std::size_t place = earlier.size(); place-- > 0;) {
    unclaimed[hash_row(mapped, earlier[place].data(), attributes)].push_back(place);
  }
  EarlierPlaces places;
  for (const Row& row : now.list) {
    auto& alike = unclaimed[hash_row(mapped, row.data(), attributes)];
    const Views identity = values_at(mapped, row.data(), attributes);
    const auto found = std::find_if(alike.rbegin(), alike.rend(), [&](std::size_t place) {
      return has_values(mapped, earlier[place].data(), attributes, identity);
    });
    if (places.emplace_back(found != alike.rend() ? std::optional(*found) : std::nullopt)) {
      alike.erase(std::next(found).base());
    }
  }
  return places;
}

// The longest run of rows that are still in their earlier order, found by patience sorting.
std::vector<bool> rows_that_stay(const EarlierPlaces& places) {
  std::vector<std::size_t> ends;  // of the best run of each length
  EarlierPlaces before(places.size());
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (!places[row]) {
      continue;
    }
    const auto end = std::ranges::lower_bound(ends, places[row], {}, [&](std::size_t last) { return places[last]; });
    if (end != ends.begin()) {
      before[row] = *std::prev(end);
    }
    end == ends.end() ? ends.emplace_back(row) : * end = row;
  }
  std::vector<bool> stays(places.size());
  for (auto row = ends.empty() ? std::nullopt : std::optional(ends.back()); row; row = before[*row]) {
    stays[*row] = true;
  }
  return stays;
}

bool are_alike(const Model& model, const Row& left, const Row& right) {
  const auto is_same = [&](const Attribute& attribute) {
    return same(left.get(attribute.field), right.get(attribute.field));
  };
  return left.data() == right.data() ||
         (left.class_index() == right.class_index() && std::ranges::all_of(model.class_of(left).attributes, is_same));
}

}  // namespace

std::vector<ResultChange> result_changes(const Model& model, const Class& mapped, const RowList& earlier,
                                         const Rows& now) {
  using Kind = ResultChange::Kind;
  std::vector<ResultChange> changes;
  if (earlier.data() == now.list.data()) {
    return changes;
  }
  const EarlierPlaces places = find_earlier_places(mapped, earlier, now);
  std::vector<bool> is_still_there(earlier.size());
  for (const std::optional<std::size_t>& place : places) {
    if (place) {
      is_still_there[*place] = true;
    }
  }
  for (std::size_t from = 0; from < earlier.size(); ++from) {
    if (!is_still_there[from]) {
      changes.push_back({.kind = Kind::removed, .from = from});
    }
  }
  const std::vector<bool> stays = rows_that_stay(places);
  for (std::size_t to = 0; to < places.size(); ++to) {
    const std::optional<std::size_t>& from = places[to];
    if (!from) {
      changes.push_back({.kind = Kind::added, .to = to});
      continue;
    }
    if (!are_alike(model, earlier[*from], now.list[to])) {
      changes.push_back({Kind::changed, *from, to});
    }
    if (!stays[to]) {
      changes.push_back({Kind::moved, *from, to});
    }
  }
  return changes;
}

}  // namespace detail
}  // namespace attune
