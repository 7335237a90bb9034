// The words of filters, orders and relationship expressions.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "attune/error.hpp"

namespace attune::detail {

// A mistake in an expression, with the byte that it starts at.
class BadExpression : public Invalid {
 public:
  BadExpression(std::size_t offset, const std::string& message) : Invalid(message), offset_(offset) {}
  std::size_t offset() const { return offset_; }

 private:
  std::size_t offset_;
};

// How text in single quotes is read. Double quotes always take Java's escapes.
enum class SingleQuotes { java, sql };

struct Token {
  enum class Kind { end, word, number, text, braces, symbol };

  Kind kind = Kind::end;
  std::string text;  // without its quotes, escapes or braces
  std::size_t offset = 0;
};

class Lexer {
 public:
  static constexpr std::size_t max_bytes = std::size_t{16} << 20U;

  Lexer(std::string_view source, SingleQuotes quotes);
  Token next();

 private:
  void skip_blanks();
  std::string take(std::size_t length);
  std::string take_number();
  std::string take_quoted();
  std::string take_escape();
  std::string take_braces();
  std::string take_symbol();
  char peek(std::size_t ahead = 0) const { return at_ + ahead < source_.size() ? source_[at_ + ahead] : '\0'; }

  std::string_view source_;
  SingleQuotes quotes_;
  std::size_t at_ = 0;
};

bool is_identifier(std::string_view text);

}  // namespace attune::detail
