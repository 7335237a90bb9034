// Turns syntax into expressions over one class: it resolves names and checks types. It throws BadExpression.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "attune/model.hpp"
#include "config/expressions/syntax.hpp"

namespace attune::detail {

// A relationship's parameter. One of a raw Set has no type until its first use gives it one.
struct DeclaredParameter {
  std::string name;
  std::optional<Type> type;
  bool is_set = false;
};

class Binder {
 public:
  Binder(std::span<const Class> classes, const Class& mapped, std::span<DeclaredParameter> parameters = {})
      : classes_(classes), mapped_(mapped), parameters_(parameters) {}

  Filter condition(Syntax syntax) const;
  Expr sort_key(Syntax syntax) const;

 private:
  struct Typed {
    Expr expr;
    Type type = Type::boolean;
    const Attribute* attribute = nullptr;  // if it is just that
  };

  // bind_conditions.cpp
  Filter conjunction(std::vector<Syntax> tests) const;
  Filter own_test(Syntax& test) const;
  Filter comparison(Op op, const Syntax& subject, const Syntax& other) const;
  Filter membership(const Syntax& test) const;
  Filter pattern_match(const Syntax& test) const;
  Filter at_infinity(const Syntax& path) const;
  std::optional<std::size_t> axis_of(const Syntax& syntax) const;

  // bind_values.cpp. `wanted` gives a literal its type, and anything else must be comparable with it.
  Typed value(const Syntax& syntax, std::optional<Type> wanted = std::nullopt) const;
  Typed computed(const Syntax& syntax) const;
  Typed braces(const Syntax& syntax, std::optional<Type> wanted, bool set) const;
  Typed arithmetic(const Syntax& syntax) const;
  Typed function(const Syntax& call) const;
  Typed search(Op op, const Syntax& document, std::span<const Syntax> wanted) const;
  Typed path_value(std::span<const Syntax> steps) const;

  // bind_paths.cpp
  void unqualify(Syntax& syntax) const;
  std::optional<Syntax> take_shared_step(Syntax& test) const;
  Filter quantified(Syntax& path) const;
  Relationship followed(const Syntax& step) const;
  const Attribute& attribute_of(std::span<const Syntax> steps) const;
  Binder on_target(const Relationship& relationship) const { return {classes_, classes_[relationship.target()]}; }

  std::span<const Class> classes_;
  const Class& mapped_;
  std::span<DeclaredParameter> parameters_;
};

// Equal for two steps that reach the same rows.
std::string step_signature(const Syntax& step);
// "Class has no attribute 'name'", with the nearest attribute, as-of attribute or relationship.
std::string no_such_member(const Class& mapped, std::string_view kind, std::string_view name);

}  // namespace attune::detail
