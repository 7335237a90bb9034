#include "core/cache/tally.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "attune/error.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t most_groups = 10'000;

Expr input_of(const Expr& aggregate) { return aggregate->operands.empty() ? Expr() : aggregate->operands.front(); }

// Shewchuk's expansion: what each addition rounds away is kept as a smaller part.
void add_without_rounding(std::vector<double>& parts, double number) {
  std::size_t kept = 0;
  for (double part : parts) {
    if (std::abs(number) < std::abs(part)) {
      std::swap(number, part);
    }
    const double sum = number + part;
    if (const double lost = part - (sum - number); lost != 0) {
      parts[kept++] = lost;
    }
    number = sum;
  }
  if (!std::isfinite(number)) {
    throw Invalid("the sum is not finite");
  }
  parts.resize(kept);
  parts.push_back(number);
}

}  // namespace

bool Tally::can_keep(const TupleSelection& selection) {
  const auto adds_up = [](const Expr& aggregate) {
    return (aggregate->op == Op::count || aggregate->op == Op::sum) && can_evaluate(input_of(aggregate));
  };
  return can_evaluate(selection.filter) && std::ranges::all_of(selection.keys, can_evaluate) &&
         std::ranges::all_of(selection.aggregates, adds_up);
}

Tally::Tally(const Placement& placement, TupleSelection selection)
    : selection_(std::move(selection)),
      filter_(placement, selection_.filter, OnFault::null),
      reads_values_(!selection_.keys.empty()) {
  for (const Expr& key : selection_.keys) {
    keys_.emplace_back(placement, key, OnFault::fail);
  }
  for (const Expr& aggregate : selection_.aggregates) {
    inputs_.emplace_back(placement, input_of(aggregate), OnFault::fail);
    reads_values_ = reads_values_ || !aggregate->operands.empty();
  }
}

bool Tally::is_for(const TupleSelection& selection) const {
  return same_expr(selection.filter, selection_.filter) &&
         std::ranges::equal(selection.keys, selection_.keys, same_expr) &&
         std::ranges::equal(selection.aggregates, selection_.aggregates, same_expr);
}

void Tally::count(const Row& row, int sign) {
  try {
    if (!is_broken_ && filter_.holds(row)) {
      adjusted_rows_ += row.verbatim() ? 0 : sign;
      count_in_group(row, sign);
    }
  } catch (const Invalid&) {
    is_broken_ = true;
  }
  is_broken_ = is_broken_ || groups_.size() > most_groups;
}

void Tally::count_in_group(const Row& row, int sign) {
  Tuple key(keys_.size());
  std::ranges::transform(keys_, key.begin(), [&](const Evaluator& member) { return member.value(row); });
  const auto entry = groups_.try_emplace(std::move(key)).first;
  Group& group = entry->second;
  group.rows += sign;
  if (group.rows == 0) {
    groups_.erase(entry);
    return;
  }
  group.totals.resize(inputs_.size());
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    const Value value = inputs_[i].value(row);
    Total& total = group.totals[i];
    total.count += value.is_null() ? 0 : sign;
    if (value.is_null() || selection_.aggregates[i]->op == Op::count) {
      continue;
    }
    if (const auto* number = value.get_if<double>()) {
      add_without_rounding(total.floats, sign * *number);
    } else {
      const auto exact = widened(value, Type::decimal).get<Decimal>();
      total.exact = sign > 0 ? total.exact + exact : total.exact - exact;
    }
  }
}

Value Tally::value_of(std::size_t aggregate, const Total& total) const {
  if (selection_.aggregates[aggregate]->op == Op::count) {
    return total.count;
  }
  if (total.count == 0) {
    return {};
  }
  return total.floats.empty() ? Value(total.exact) : std::accumulate(total.floats.begin(), total.floats.end(), 0.0);
}

std::optional<std::vector<Tuple>> Tally::tuples() const {
  if (is_broken_ || (reads_values_ && adjusted_rows_ != 0)) {
    return std::nullopt;
  }
  std::vector<Tuple> tuples;
  for (const auto& [key, group] : groups_) {
    Tuple& tuple = tuples.emplace_back(key);
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      tuple.push_back(value_of(i, group.totals[i]));
    }
  }
  return tuples;
}

std::size_t Tally::bytes() const {
  constexpr std::size_t for_each_node = 128;
  return groups_.size() * (for_each_node + keys_.size() * sizeof(Value) + inputs_.size() * sizeof(Total));
}

}  // namespace attune::detail
