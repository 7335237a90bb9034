#include "config/expressions/syntax.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <utility>

#include "config/files/findings.hpp"

namespace attune::detail {
namespace {

using Spellings = std::initializer_list<std::pair<const char*, Op>>;

class Parser {
 public:
  Parser(std::string_view text, SingleQuotes quotes) : lexer_(text, quotes), token_(lexer_.next()) {}

  bool at_end() const { return token_.kind == Token::Kind::end; }

  // Takes a symbol, or a keyword in any letter case.
  bool accept(const char* spelling) {
    if ((token_.kind != Token::Kind::word && token_.kind != Token::Kind::symbol) ||
        !absl::EqualsIgnoreCase(token_.text, spelling)) {
      return false;
    }
    take();
    return true;
  }

  [[noreturn]] void expected(std::string_view what) const {
    throw BadExpression(token_.offset,
                        fmt::format("expected {}, but found {}", what, at_end() ? "the end" : cited(token_.text)));
  }

  Syntax expression() {
    return nested([this] { return joined("or", Op::any_of, &Parser::conjunction); });
  }

  Syntax sum() { return chain({{"+", Op::add}, {"-", Op::subtract}, {"||", Op::concat}}, &Parser::product); }

 private:
  using Kind = Syntax::Kind;

  static void check_depth(std::size_t depth, std::size_t offset) {
    if (depth > max_syntax_depth) {
      throw BadExpression(offset, fmt::format("this is nested deeper than the limit of {} levels", max_syntax_depth));
    }
  }

  // Every rule that can reach itself goes through here, and every node through `add`: both bound the stack.
  template <class Rule>
  Syntax nested(const Rule& rule) {
    check_depth(++nesting_, token_.offset);
    Syntax parsed = rule();
    --nesting_;
    return parsed;
  }

  static void add(Syntax& parent, Syntax part) {
    parent.depth = std::max(parent.depth, part.depth + 1);
    check_depth(parent.depth, part.offset);
    parent.parts.push_back(std::move(part));
  }

  static Syntax around(Syntax first, Kind kind, Op op = Op::constant) {
    Syntax parent{.kind = kind, .op = op, .offset = first.offset};
    add(parent, std::move(first));
    return parent;
  }

  static Syntax binary(Syntax left, Op op, Syntax right) {
    Syntax both = around(std::move(left), Kind::operation, op);
    add(both, std::move(right));
    return both;
  }

  static Syntax negated_if(bool negate, Syntax test) {
    return negate ? around(std::move(test), Kind::operation, Op::negation) : std::move(test);
  }

  Token take() {
    if (token_.kind != Token::Kind::symbol && ++words_ > max_syntax_words) {
      throw BadExpression(token_.offset, fmt::format("there are more than {} names and values", max_syntax_words));
    }
    return std::exchange(token_, lexer_.next());
  }

  void require(const char* spelling) {
    if (!accept(spelling)) {
      expected(cited(spelling));
    }
  }

  std::optional<Op> accept_any(Spellings spellings) {
    for (const auto& [spelling, op] : spellings) {
      if (accept(spelling)) {
        return op;
      }
    }
    return std::nullopt;
  }

  Syntax joined(const char* word, Op op, Syntax (Parser::*item)()) {
    Syntax first = (this->*item)();
    if (!accept(word)) {
      return first;
    }
    Syntax all = around(std::move(first), Kind::operation, op);
    do {
      add(all, (this->*item)());
      if (all.parts.size() > Expr::max_nodes) {
        throw BadExpression(token_.offset, fmt::format("there are more than {} conditions; use in", Expr::max_nodes));
      }
    } while (accept(word));
    return all;
  }

  Syntax chain(Spellings spellings, Syntax (Parser::*item)()) {
    Syntax left = (this->*item)();
    while (const std::optional<Op> op = accept_any(spellings)) {
      Syntax right = (this->*item)();
      left = binary(std::move(left), *op, std::move(right));
    }
    return left;
  }

  Syntax conjunction() { return joined("and", Op::all_of, &Parser::negation); }

  Syntax negation() {
    if (!accept("not")) {
      return test();
    }
    Syntax negated = negated_if(true, nested([this] { return negation(); }));
    negated.text = "not";
    return negated;
  }

  Syntax test() {
    Syntax left = sum();
    if (const std::optional<Op> op = accept_any({{"=", Op::equal},
                                                 {"==", Op::equal},
                                                 {"!=", Op::not_equal},
                                                 {"<>", Op::not_equal},
                                                 {"<", Op::less},
                                                 {"<=", Op::less_equal},
                                                 {">", Op::greater},
                                                 {">=", Op::greater_equal}})) {
      return binary(std::move(left), *op, sum());
    }
    if (accept("is")) {
      const bool negate = accept("not");
      require("null");
      return negated_if(negate, around(std::move(left), Kind::operation, Op::is_null));
    }
    if (accept("equalsEdgePoint")) {
      return around(std::move(left), Kind::edge_point);
    }
    const bool negate = accept("not");
    return negated_if(negate, worded_test(std::move(left), negate));
  }

  Syntax worded_test(Syntax left, bool required) {
    if (accept("in")) {
      return binary(std::move(left), Op::in, token_.kind == Token::Kind::braces ? primary() : list());
    }
    if (accept("equalsInfinity")) {
      return around(std::move(left), Kind::infinity);
    }
    if (accept("between")) {
      Syntax range = around(std::move(left), Kind::between);
      add(range, sum());
      require("and");
      add(range, sum());
      return range;
    }
    for (const char* word : {"like", "startsWith", "endsWith", "contains", "matches"}) {
      if (accept(word)) {
        Syntax match = around(std::move(left), Kind::match);
        match.text = word;
        add(match, primary());
        return match;
      }
    }
    if (required) {
      expected("in, between, like, startsWith, endsWith, contains, matches or equalsInfinity");
    }
    return left;
  }

  Syntax product() { return chain({{"*", Op::multiply}, {"/", Op::divide}, {"%", Op::modulo}}, &Parser::signed_value); }

  Syntax signed_value() {
    const std::size_t offset = token_.offset;
    const std::optional<Op> sign = accept_any({{"-", Op::subtract}, {"+", Op::add}});
    if (!sign) {
      return primary();
    }
    if (token_.kind == Token::Kind::number) {
      return {.kind = Kind::number, .text = (sign == Op::subtract ? "-" : "") + take().text, .offset = offset};
    }
    return binary({.kind = Kind::number, .text = "0", .offset = offset}, *sign,
                  nested([this] { return signed_value(); }));
  }

  Syntax primary() {
    const std::size_t offset = token_.offset;
    const auto leaf = [&](Kind kind) { return Syntax{.kind = kind, .text = take().text, .offset = offset}; };
    switch (token_.kind) {
      case Token::Kind::number:
        return leaf(Kind::number);
      case Token::Kind::text:
        return leaf(Kind::text);
      case Token::Kind::braces:
        return leaf(Kind::braces);
      case Token::Kind::word:
        return word_or_path();
      default:
        break;
    }
    if (token_.text != "(") {
      expected("a value or a name");
    }
    Syntax items = list();
    return items.parts.size() == 1 ? std::move(items.parts.front()) : std::move(items);
  }

  Syntax list() {
    Syntax items{.kind = Kind::list, .offset = token_.offset};
    require("(");
    if (!accept(")")) {
      do {
        add(items, expression());
      } while (accept(","));
      require(")");
    }
    return items;
  }

  Syntax word_or_path() {
    const std::string word = absl::AsciiStrToLower(token_.text);
    if (word == "true" || word == "false" || word == "null") {
      return {.kind = word == "null" ? Kind::null : Kind::boolean, .text = word, .offset = take().offset};
    }
    Syntax path = around(step(), Kind::path);
    while (accept(".")) {
      add(path, step());
      check_depth(path.parts.size(), token_.offset);
    }
    return path;
  }

  Syntax step() {
    if (token_.kind != Token::Kind::word) {
      expected("a name");
    }
    Token name = take();
    const bool called = token_.kind == Token::Kind::symbol && token_.text == "(";
    Syntax named = called ? list() : Syntax();
    named.kind = called ? Kind::call : Kind::name;
    named.text = std::move(name.text);
    named.offset = name.offset;
    return named;
  }

  Lexer lexer_;
  Token token_;
  std::size_t nesting_ = 0;
  std::size_t words_ = 0;
};

void collect_paths(Syntax& syntax, std::vector<Syntax*>& paths) {
  // A lone call is a function: a relationship with arguments is followed by another step.
  const bool function =
      syntax.kind == Syntax::Kind::path && syntax.parts.size() == 1 && syntax.parts.front().kind == Syntax::Kind::call;
  if (syntax.kind == Syntax::Kind::path && !function) {
    paths.push_back(&syntax);
    return;
  }
  for (Syntax& part : syntax.parts) {
    collect_paths(part, paths);
  }
}

}  // namespace

Syntax parse_expression(std::string_view text, SingleQuotes quotes) {
  Parser parser(text, quotes);
  if (parser.at_end()) {
    return {.kind = Syntax::Kind::operation, .op = Op::all_of};
  }
  Syntax whole = parser.expression();
  if (!parser.at_end()) {
    parser.expected("a test, 'and', 'or' or the end");
  }
  return whole;
}

std::vector<OrderSyntax> parse_order_list(std::string_view text) {
  Parser parser(text, SingleQuotes::sql);
  std::vector<OrderSyntax> order;
  if (parser.at_end()) {
    return order;
  }
  do {
    order.push_back({parser.sum()});
    order.back().descending = !parser.accept("asc") && parser.accept("desc");
  } while (order.size() < max_syntax_depth && parser.accept(","));
  if (!parser.at_end()) {
    parser.expected(order.size() < max_syntax_depth ? "'asc', 'desc', a comma or the end"
                                                    : fmt::format("at most {} items", max_syntax_depth));
  }
  return order;
}

std::vector<Syntax> split_conjuncts(Syntax syntax) {
  std::vector<Syntax> conjuncts;
  if (!syntax.is(Op::all_of)) {
    conjuncts.push_back(std::move(syntax));
    return conjuncts;
  }
  for (Syntax& part : syntax.parts) {
    std::ranges::move(split_conjuncts(std::move(part)), std::back_inserter(conjuncts));
  }
  return conjuncts;
}

std::vector<Syntax*> paths_in(Syntax& syntax) {
  std::vector<Syntax*> paths;
  collect_paths(syntax, paths);
  return paths;
}

}  // namespace attune::detail
