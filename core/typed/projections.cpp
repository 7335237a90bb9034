#include <fmt/core.h>

#include <algorithm>

#include "attune/typed/projection_of.hpp"
#include "core/code/layout.hpp"

namespace attune::typed {

void check_orders_by_column(const Code& code, std::size_t start) {
  const detail::CodeView all = code.words();
  const detail::CodeView term = all.subspan(start, all.size() - start - 1);
  // The left side ends where the right one begins.
  for (std::size_t at = 1; detail::instruction_of(all[at]) != Instruction::from;
       at += 1 + detail::data_words(all.subspan(at))) {
    if (std::ranges::equal(all.subspan(at, term.size()), term) &&
        detail::instruction_of(all[at + term.size()]) == Instruction::column) {
      return;
    }
  }
  throw Invalid("the result of a set operation can only be ordered by what its left side selects");
}

void refuse_grouping_after_set_operation() {
  throw Invalid("distinct, group_by and having belong to one side of a set operation, so they go before it");
}

void refuse_set_operation() {
  throw Invalid(
      "set operations apply from left to right, so a combination cannot be a right side, "
      "nor be combined further once it is ordered or limited");
}

void check_column_count(std::size_t found, std::size_t expected) {
  if (found != expected) {
    throw Invalid(fmt::format("the query gives {} columns, but {} types were named for them", found, expected));
  }
}

void check_one_result(std::size_t count) {
  if (count == 0) {
    throw NotFound("expected one result, but the query gives none");
  }
  if (count > 1) {
    throw Invalid(fmt::format("expected one result, but the query gives {}", count));
  }
}

}  // namespace attune::typed
