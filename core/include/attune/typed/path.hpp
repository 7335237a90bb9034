// A relationship of a finder, or a chain of them. A plain value, which threads may share.
#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "attune/query.hpp"
#include "attune/typed/object.hpp"
#include "attune/typed/term.hpp"

namespace attune::typed {

// Adds the path's levels to those that `fetches` has.
void add_fetch(std::vector<Fetch>& fetches, const Code& path);

// The value, or the set of values, of one parameter of a relationship.
template <class V>
void add_argument(Code& code, const Input<V>& value) {
  code.add_value(value.view());
  code.add(Instruction::argument, 1);
}
template <class V>
void add_argument(Code& code, const std::vector<V>& set) {
  for (const V& value : set) {
    add_value(code, value);
  }
  code.add(Instruction::argument, set.size());
}

template <class... Parameters>
Code arguments(const Parameters&... parameters) {
  Code code;
  (add_argument(code, parameters), ...);
  return code;
}

// Code that 0.1.0 generated passes Arguments{argument(...), ...} in place of the above.
Code code_of(const Arguments& given);
template <class Parameter>
std::vector<Value> argument(const Parameter& parameter) {
  return detail::arguments_of(arguments(parameter).words()).front();
}

template <class Owner, class Target, bool to_many, class Node = Code>
class [[nodiscard]] Path {
 public:
  constexpr explicit Path(Node node) : node_(std::move(node)) {}
  Path(std::size_t relationship, Code given) : node_(std::move(given)) { add_step(node_, relationship); }
  Path(std::size_t relationship, const Arguments& given) : Path(relationship, code_of(given)) {}

  const Node& node() const { return node_; }
  void write(Code& code) const {
    if constexpr (std::same_as<Node, Code>) {
      code.append(node_);
    } else {
      add_step(code, node_);
    }
  }
  Code steps() const {
    Code code;
    write(code);
    return code;
  }

  // Whether a related object meets the condition. However many do, the owner is found once.
  Condition<Owner> any(const Condition<Target>& condition = {}) const {
    return {writing, [&](Code& code) {
              code.append(condition.code());
              write(code);
              code.add(Instruction::any_along);
            }};
  }
  Condition<Owner> none(const Condition<Target>& condition = {}) const { return !any(condition); }

  template <class NextOwner, class NextTarget, bool next_to_many, class NextNode>
  auto then(const Path<NextOwner, NextTarget, next_to_many, NextNode>& next) const {
    check_owners<Target, NextOwner>();
    Code chain = steps();
    next.write(chain);
    return Path<Owner, NextTarget, (to_many || next_to_many)>(std::move(chain));
  }

  // A value of the related object, which is null where there is none.
  template <class TermOwner, class T, class TermNode>
  auto operator[](const Term<TermOwner, T, TermNode>& term) const {
    static_assert(!to_many, "A to-many relationship has no single value; use any() or none().");
    check_owners<Target, TermOwner>();
    return Term<Owner, std::optional<Plain<T>>>(writing, [&](Code& code) {
      term.write(code);
      write(code);
      code.add(Instruction::value_along);
    });
  }

 private:
  static void add_step(Code& code, std::size_t relationship) {
    code.add_step(class_of<Owner>().relationships[relationship]);
  }

  Node node_;
};

// Like an attribute, a relationship without parameters is only its position.
template <class Owner, class Target, bool to_many>
using Link = Path<Owner, Target, to_many, std::size_t>;

// A query for a parent class may fetch what only some of its subclasses have.
template <class T, class Owner>
consteval void check_fetchable() {
  if constexpr (!std::derived_from<Owner, T>) {
    check_owners<T, Owner>();
  }
}

template <class T, class Owner, class Target, bool to_many, class Node>
const auto& fetchable(const Path<Owner, Target, to_many, Node>& path) {
  check_fetchable<T, Owner>();
  return path;
}

}  // namespace attune::typed
