// Prepared statements by their text, of which the least recently used make room. One thread uses it at a time.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstddef>
#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace attune::detail {

template <class Prepared>
class StatementCache {
 public:
  static constexpr std::size_t capacity = 256;

  Prepared* find(std::string_view text) {
    const auto found = by_text_.find(text);
    if (found == by_text_.end()) {
      return nullptr;
    }
    entries_.splice(entries_.begin(), entries_, found->second);
    return &found->second->second;
  }

  // The text must be new. Returns the statement that made room, if one had to.
  std::optional<Prepared> add(std::string_view text, Prepared prepared) {
    entries_.emplace_front(text, std::move(prepared));
    by_text_.emplace(entries_.front().first, entries_.begin());
    return entries_.size() > capacity ? take(entries_.back().first) : std::nullopt;
  }

  std::optional<Prepared> take(std::string_view text) {
    const auto found = by_text_.find(text);
    if (found == by_text_.end()) {
      return std::nullopt;
    }
    const auto entry = found->second;
    std::optional<Prepared> taken = std::move(entry->second);
    by_text_.erase(found);
    entries_.erase(entry);
    return taken;
  }

  void clear() {
    by_text_.clear();
    entries_.clear();
  }

 private:
  using Entries = std::list<std::pair<std::string, Prepared>>;

  Entries entries_;                                                            // the most recent first
  absl::flat_hash_map<std::string_view, typename Entries::iterator> by_text_;  // the keys point into entries_
};

}  // namespace attune::detail
