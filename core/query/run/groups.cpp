#include "core/query/run/groups.hpp"

#include <algorithm>

#include "core/filter/evaluator.hpp"

namespace attune::detail {
namespace {

bool counts_distinct(const Expr& aggregate) { return aggregate->op == Op::count_distinct; }

}  // namespace

// Distinct values cannot be added up, so each becomes part of the shard's group key.
TupleSelection partial_groups(const PlannedTuples& part) {
  const TupleSelection& whole = part.selection;
  TupleSelection partial{.filter = whole.filter, .grouped = true, .keys = whole.keys};
  for (std::size_t i = 0; i < whole.aggregates.size(); ++i) {
    if (counts_distinct(whole.aggregates[i])) {
      partial.keys.push_back(whole.aggregates[i]->operands.front());
    }
    std::ranges::move(partial_aggregates(whole.aggregates[i], part.input_types[i]),
                      std::back_inserter(partial.aggregates));
  }
  while (partial.columns.size() < partial.keys.size() + partial.aggregates.size()) {
    partial.columns.push_back(expr::attribute(partial.columns.size()));
  }
  return partial;
}

Groups::Groups(const PlannedTuples& model) : model_(model) {
  if (model.selection.keys.empty()) {
    group({});  // there is one even without rows
  }
}

std::vector<Accumulator>& Groups::group(Tuple key) {
  const auto [entry, is_new] = groups_.try_emplace(std::move(key));
  for (std::size_t i = 0; is_new && i < model_.input_types.size(); ++i) {
    entry->second.emplace_back(model_.selection.aggregates[i]->op, model_.input_types[i]);
  }
  return entry->second;
}

void Groups::add(const PlannedTuples& part, const RowList& rows) {
  std::vector<Evaluator> keys;
  std::vector<Evaluator> inputs;
  keys.reserve(part.selection.keys.size());
  inputs.reserve(part.selection.aggregates.size());
  for (const Expr& key : part.selection.keys) {
    keys.emplace_back(*part.placement, key, OnFault::fail);
  }
  for (const Expr& aggregate : part.selection.aggregates) {
    inputs.emplace_back(*part.placement, aggregate->operands.empty() ? Expr() : aggregate->operands.front(),
                        OnFault::fail);
  }
  for (const Row& row : rows) {
    Tuple key(keys.size());
    std::ranges::transform(keys, key.begin(), [&](const Evaluator& member) { return member.value(row); });
    std::vector<Accumulator>& accumulators = group(std::move(key));
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      accumulators[i].add(inputs[i].value(row));
    }
  }
}

void Groups::merge(const std::vector<Tuple>& partials) {
  const std::vector<Expr>& aggregates = model_.selection.aggregates;
  const std::size_t key_width = model_.selection.keys.size();
  const auto distinct_width = static_cast<std::size_t>(std::ranges::count_if(aggregates, counts_distinct));
  for (const std::span<const Value> partial : partials) {
    const std::span<const Value> key = partial.first(key_width);
    std::vector<Accumulator>& accumulators = group({key.begin(), key.end()});
    std::size_t next_distinct = key_width;
    std::span<const Value> rest = partial.subspan(key_width + distinct_width);
    for (std::size_t i = 0; i < aggregates.size(); ++i) {
      if (counts_distinct(aggregates[i])) {
        accumulators[i].add(partial[next_distinct++]);
      } else {
        accumulators[i].merge(rest);
      }
    }
  }
}

std::vector<Tuple> Groups::tuples() const {
  const TupleSelection& selection = model_.selection;
  const Evaluator having(model_.member_types, selection.having, OnFault::null);
  std::vector<Evaluator> outputs;
  outputs.reserve(selection.columns.size() + selection.order.size());
  for (const Expr& column : selection.columns) {
    outputs.emplace_back(model_.member_types, column, OnFault::fail);
  }
  for (const Order& step : selection.order) {
    outputs.emplace_back(model_.member_types, step.by, OnFault::null);
  }
  std::vector<Tuple> tuples;
  for (const auto& [key, accumulators] : groups_) {
    Tuple members = key;
    std::ranges::transform(accumulators, std::back_inserter(members), &Accumulator::result);
    if (having.value(members) == Value(true)) {
      Tuple& tuple = tuples.emplace_back(outputs.size());
      std::ranges::transform(outputs, tuple.begin(), [&](const Evaluator& output) { return output.value(members); });
    }
  }
  return tuples;
}

}  // namespace attune::detail
