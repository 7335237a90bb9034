// The types of expressions. The planner, the SQL writer and the evaluator all work them out by these rules.
#pragma once

#include <span>
#include <string>

#include "attune/filter.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

struct ValueType {
  Type type = Type::boolean;
  int scale = 0;         // of a decimal
  bool untyped = false;  // always null, so it goes with any type
  // The column that the values come from unchanged, if there is one. It decides whose wall clock a timestamp is on.
  const Placement* placement = nullptr;
  const Attribute* column = nullptr;
};

constexpr bool is_moment(Type type) { return type == Type::date || type == Type::timestamp; }

ValueType type_of(const Placement& placement, const Attribute& attribute);
ValueType type_of(const ValueView& constant);

// These throw Invalid for operands that do not suit, naming the attributes among them.
ValueType result_type(Op op, std::span<const ValueType> operands);  // of a function or an aggregate
Type compared_as(const ValueType& left, const ValueType& right);    // the type that both are widened to

std::string describe(const ValueType& type);  // "balance (double)"

// An integer or a decimal as a wider kind of number. Anything else stays as it is.
ValueView widened(const ValueView& value, Type type);

// Between a timestamp and what its column shows. Other values, and those of no column, stay as they are.
ValueView on_wall_clock(const ValueType& type, const ValueView& value);
ValueView from_wall_clock(const ValueType& type, const ValueView& value);
bool on_same_clock(const ValueType& left, const ValueType& right);

}  // namespace attune::detail
