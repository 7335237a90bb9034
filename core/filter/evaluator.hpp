// One planned expression, made ready to be worked out for many rows. Threads may share it.
#pragma once

#include <forward_list>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/filter/arithmetic.hpp"
#include "core/filter/tuple_index.hpp"
#include "core/filter/typing.hpp"

namespace attune::detail {

// False if the expression reads other tables, several rows or a lazy attribute, or has plain SQL.
bool can_evaluate(const Expr& expression);

class Evaluator {
 public:
  // Its attributes are those of the placement's rows,
  Evaluator(const Placement& placement, const Expr& expression, OnFault on_fault);
  // or the members of tuples that have these types.
  Evaluator(std::span<const ValueType> members, const Expr& expression, OnFault on_fault);

  const ValueType& type() const { return type_; }
  bool holds(const Row& row) const;
  Value value(const Row& row) const;
  Value value(std::span<const Value> tuple) const;

 private:
  struct Input {
    const Row* row = nullptr;
    std::span<const Value> tuple;
    std::forward_list<std::string> computed;  // keeps text alive until the evaluation ends

    std::string_view keep(std::string text) { return computed.emplace_front(std::move(text)); }
  };

  Evaluator(const Placement* placement, std::span<const ValueType> members, const Expr& expression, OnFault on_fault);

  ValueView evaluate(Input& input) const;
  ValueView connect(Input& input) const;
  ValueView compare_operands(Input& input) const;
  ValueView look_up(Input& input) const;
  ValueView concatenate(Input& input) const;
  ValueView substring(std::string_view text, Input& input) const;
  ValueView apply_to(const ValueView& first, Input& input) const;

  Expr expression_;
  OnFault on_fault_;
  std::vector<Evaluator> operands_;
  ValueType type_;
  ValueView constant_;
  Type compared_as_ = Type::boolean;
  bool compares_wall_clocks_ = false;
  std::optional<TupleIndex> list_;
};

}  // namespace attune::detail
