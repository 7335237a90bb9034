// What the listener of a query is told. Plain values.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "attune/query.hpp"

namespace attune {

struct ResultChange {
  // The fewest rows are `moved` that explain the new order. A row that was changed too has an entry for each.
  enum class Kind { added, removed, changed, moved };

  Kind kind = Kind::added;
  std::size_t from = 0;  // its place in the earlier result, unless it was added
  std::size_t to = 0;    // its place in this one, unless it was removed
  friend bool operator==(const ResultChange&, const ResultChange&) = default;
};

std::string_view to_text(ResultChange::Kind kind);

template <class Result>
struct LiveUpdate {
  Result result;
  Result earlier;                     // as the listener last had it; empty at first, when every row is `added`
  std::vector<ResultChange> changes;  // the removed rows by their earlier places, and then the others by their new ones
  std::string failure;                // why the result may be out of date; another update follows once it is not
};

using QueryListener = std::function<void(const LiveUpdate<Rows>&)>;

}  // namespace attune
