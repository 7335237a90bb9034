// An expression as it was written, before its names and types are known. Parsing throws BadExpression.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "attune/filter.hpp"
#include "config/expressions/lexer.hpp"

namespace attune::detail {

inline constexpr std::size_t max_syntax_depth = 64;
inline constexpr std::size_t max_syntax_words = 2'100'000;

struct Syntax {
  enum class Kind {
    number,
    text,
    boolean,
    null,
    braces,
    name,       // a step of a path
    call,       // likewise, with its arguments in `parts`
    path,       // its steps are in `parts`
    list,       // in parentheses, with commas
    operation,  // `op` of `parts`; a negation that is written before its test has the `text` "not"
    match,      // the test named `text` of parts[0] against the pattern in parts[1]
    between,
    edge_point,
    infinity,
  };

  Kind kind = Kind::null;
  Op op = Op::constant;
  std::string text;
  std::vector<Syntax> parts;
  std::size_t offset = 0;
  std::size_t depth = 1;

  bool is(Op wanted) const { return kind == Kind::operation && op == wanted; }
  bool is_literal() const { return kind <= Kind::braces; }
};

struct OrderSyntax {
  Syntax by;
  bool descending = false;
};

// Blank text is an all_of without parts.
Syntax parse_expression(std::string_view text, SingleQuotes quotes);
std::vector<OrderSyntax> parse_order_list(std::string_view text);

// The conditions that `syntax` joins with "and".
std::vector<Syntax> split_conjuncts(Syntax syntax);
// The paths that a test reads in its own scope, so not those in the arguments of a relationship or of any().
std::vector<Syntax*> paths_in(Syntax& syntax);

}  // namespace attune::detail
