#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/typed/projection_of.hpp"
#include "core/filter/tree.hpp"

namespace attune::typed {

ValueQuery::ValueQuery(Session& session, Query from, std::vector<Expr> columns)
    : session_(&session), first_{.from = std::move(from), .columns = std::move(columns)} {}

Projection& ValueQuery::grouping() {
  if (!steps_.empty()) {
    throw Invalid("distinct, group_by and having belong to one side of a set operation, so they go before it");
  }
  return first_;
}

void ValueQuery::order_by(Order order) {
  if (steps_.empty()) {
    first_.from.order.push_back(std::move(order));
    return;
  }
  const auto column =
      std::ranges::find_if(first_.columns, [&](const Expr& selected) { return detail::same_expr(selected, order.by); });
  if (column == first_.columns.end()) {
    throw Invalid("the result of a set operation can only be ordered by what its left side selects");
  }
  order_.push_back({static_cast<std::size_t>(column - first_.columns.begin()), order.descending});
}

void ValueQuery::limit(std::size_t count) { (steps_.empty() ? first_.from.limit : limit_) = count; }
void ValueQuery::offset(std::size_t count) { (steps_.empty() ? first_.from.offset : offset_) = count; }

void ValueQuery::combine(SetOperation operation, const ValueQuery& other) {
  if (!other.steps_.empty() || !order_.empty() || limit_ || offset_ > 0) {
    throw Invalid(
        "set operations apply from left to right, so a combination cannot be a right side, "
        "nor be combined further once it is ordered or limited");
  }
  steps_.push_back({operation, other.first_});
}

std::vector<Tuple> ValueQuery::tuples() const {
  std::vector<Tuple> result = session_->project(first_, steps_);
  if (!order_.empty()) {
    std::ranges::stable_sort(result, [&](const Tuple& left, const Tuple& right) {
      for (const ColumnOrder& by : order_) {
        if (const auto side = compare(left[by.column], right[by.column]); std::is_neq(side)) {
          return std::is_lt(side) != by.descending;
        }
      }
      return false;
    });
  }
  result.erase(result.begin(), result.begin() + static_cast<std::ptrdiff_t>(std::min(offset_, result.size())));
  result.resize(std::min(limit_.value_or(result.size()), result.size()));
  return result;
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
