#include "core/capture/position.hpp"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "core/capture/change_log.hpp"

namespace attune::detail {

std::optional<SnapshotPosition> SnapshotPosition::parse(const std::string& text) {
  const std::vector<absl::string_view> parts = absl::StrSplit(text, ':');
  SnapshotPosition position;
  std::uint64_t xmin = 0;
  if (parts.size() != 3 || !absl::SimpleAtoi(parts[0], &xmin) || !absl::SimpleAtoi(parts[1], &position.xmax) ||
      xmin > position.xmax) {
    return std::nullopt;
  }
  for (const absl::string_view id : absl::StrSplit(parts[2], ',', absl::SkipEmpty())) {
    if (!absl::SimpleAtoi(id, &position.running.emplace_back())) {
      return std::nullopt;
    }
  }
  std::ranges::sort(position.running);
  return position;
}

bool SnapshotPosition::covers(const SnapshotPosition& other) const {
  return xmax >= other.xmax && std::ranges::all_of(running, [&](std::uint64_t id) {
           return id >= other.xmax || std::ranges::binary_search(other.running, id);
         });
}

std::optional<EntryPosition> EntryPosition::parse(const std::string& text) {
  const std::vector<absl::string_view> parts = absl::StrSplit(text, '/');
  EntryPosition position;
  if (parts.size() != 2 || !absl::SimpleAtoi(parts[0], &position.id) || !absl::SimpleAtoi(parts[1], &position.nonce) ||
      position.id < 0) {
    return std::nullopt;
  }
  return position;
}

bool has_finished(const LogCursor& cursor, std::uint64_t transaction) {
  const auto snapshot = SnapshotPosition::parse(cursor.position);
  return snapshot && transaction < snapshot->xmax && !std::ranges::binary_search(snapshot->running, transaction);
}

bool remove_finished(std::vector<std::uint64_t>& transactions, const LogCursor& cursor) {
  return std::erase_if(transactions, [&](std::uint64_t transaction) { return has_finished(cursor, transaction); }) > 0;
}

bool covers(const LogCursor& cursor, const LogCursor& other) {
  if (cursor.epoch != other.epoch) {
    return false;
  }
  if (const auto snapshot = SnapshotPosition::parse(cursor.position)) {
    const auto earlier = SnapshotPosition::parse(other.position);
    return earlier && snapshot->covers(*earlier);
  }
  const auto entry = EntryPosition::parse(cursor.position);
  const auto earlier = EntryPosition::parse(other.position);
  return entry && earlier && (entry->id > earlier->id || (entry->id == earlier->id && entry->nonce == earlier->nonce));
}

}  // namespace attune::detail
