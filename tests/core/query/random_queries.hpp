// Random rows and expressions for Thing, drawn from the values on which databases tend to disagree.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "attune/query.hpp"

namespace attune::test {

class RandomQueries {
 public:
  RandomQueries(const Model& model, std::uint64_t seed);

  std::size_t below(std::size_t count) { return engine_() % count; }
  Tuple row(const Class& mapped, std::int64_t id);
  Filter condition(int depth);
  Expr any_value(int depth);
  Expr aggregate();
  std::vector<Order> order();

 private:
  enum class Kind { flag, integer, number, text, moment, time, bytes };

  template <class T>
  T one_of(const std::vector<T>& choices) {
    return choices[below(choices.size())];
  }
  static bool is_of(Kind kind, Type type);
  Kind any_kind();
  Value stored(const Attribute& attribute);
  Value compared(Kind kind);
  Expr attribute(Kind kind);
  Expr operand(Kind kind, int depth);
  Expr value(Kind kind, int depth);
  Expr text(int depth);
  Filter membership();

  const Class& thing_;
  const Class& box_;
  std::mt19937_64 engine_;
};

std::string spelt(const Class& mapped, const Expr& expression);

}  // namespace attune::test
