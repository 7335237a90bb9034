// Builds conditions in the form that the SQL writer, the evaluator and the cache expect: a constant is on the right,
// has the other side's type where it can, and is one that the database can be given.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "attune/query.hpp"
#include "core/filter/typing.hpp"

namespace attune::detail {

struct Typed {
  Expr expr;
  ValueType type;
};

Typed typed_constant(Value value);
Typed typed_attribute(const Placement& placement, std::size_t index);

// These throw Invalid for unlike types. A condition whose answer is known becomes a constant, and one that needs no
// change is `original` itself.
Filter comparison(Dialect dialect, Op op, const Typed& left, const Typed& right, const Filter& original = {});
Filter membership(Dialect dialect, std::span<const Typed> members, std::span<const Value> values,
                  const Filter& original = {});
Filter pattern_match(Dialect dialect, const Typed& text, const std::string& pattern);
Expr document_search(Op op, const Typed& document, const Typed& wanted);  // whose types have been checked
Filter null_test(const Typed& value);
Filter negated(const Filter& condition);
Filter connected(Op op, std::span<const Filter> conditions, const Filter& original = {});  // all_of or any_of

// The constant as a value of this type would be held, or nothing if no such value equals it.
std::optional<Value> held_as(Dialect dialect, const ValueType& type, const ValueView& constant);

// As a Selection has it: empty for true, and an any_of without operands for what never holds.
Filter as_selection_filter(const Filter& condition);
bool never_holds(const Filter& filter);

}  // namespace attune::detail
