#include "core/drivers/postgres/parameters.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

#include "attune/error.hpp"
#include "core/drivers/cells.hpp"

namespace attune::detail {
namespace {

std::string_view without_nul(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) {
    throw Invalid("PostgreSQL cannot store text that has a NUL character");
  }
  return text;
}

template <class Number>
void append_digits(std::string& out, Number number) {
  std::array<char, 32> digits{};
  out.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr);
}

// For all but null and text. Bytes come with their backslash doubled, as both arrays and COPY want.
void append_spelling(std::string& out, const ValueView& value) {
  if (const auto* whole = value.get_if<std::int64_t>()) {
    append_digits(out, *whole);
  } else if (const auto* number = value.get_if<double>(); number != nullptr && std::isfinite(*number)) {
    append_digits(out, *number);
  } else if (const auto* flag = value.get_if<bool>()) {
    out += *flag ? '1' : '0';  // which suits an integer column too
  } else if (const auto* moment = value.get_if<Timestamp>()) {
    out += sql_timestamp(*moment) + (is_infinite(value) ? "" : "+00:00");
  } else {
    out += (value.get_if<BytesView>() != nullptr ? "\\\\x" : "") + to_text(value);
  }
}

void append_escaped(std::string& out, std::string_view text) {
  for (const char letter : without_nul(text)) {
    if (letter == '"' || letter == '\\') {
      out += '\\';
    }
    out += letter;
  }
}

std::string array_literal(const ValueArray& array) {
  std::string out = "{";
  for (const Value& value : array.values) {
    if (out.size() > 1) {
      out += ',';
    }
    if (value.is_null()) {
      out += "NULL";
      continue;
    }
    out += '"';
    if (const auto* text = value.get_if<std::string>()) {
      append_escaped(out, *text);
    } else {
      append_spelling(out, value);
    }
    out += '"';
  }
  return out += '}';
}

void append_copy_text(std::string& out, std::string_view text) {
  std::size_t plain_from = 0;
  for (std::size_t index = 0; index < text.size(); ++index) {
    const char letter = text[index];
    if (letter == '\\' || letter == '\t' || letter == '\n' || letter == '\r') {
      out.append(text.substr(plain_from, index - plain_from)) += '\\';
      out += letter == '\t' ? 't' : letter == '\n' ? 'n' : letter == '\r' ? 'r' : '\\';
      plain_from = index + 1;
    }
  }
  out.append(text.substr(plain_from));
}

}  // namespace

PgParameters::PgParameters(std::span<const Parameter> parameters) {
  constexpr std::size_t max_parameters = 65'535;
  if (parameters.size() > max_parameters) {
    throw Invalid(
        fmt::format("a statement has {} parameters, and PostgreSQL takes {}", parameters.size(), max_parameters));
  }
  spellings_.reserve(parameters.size());
  values_.reserve(parameters.size());
  for (const Parameter& parameter : parameters) {
    const auto* value = std::get_if<Value>(&parameter);
    if (value == nullptr) {
      values_.push_back(spellings_.emplace_back(array_literal(std::get<ValueArray>(parameter))).c_str());
    } else if (value->is_null()) {
      values_.push_back(nullptr);
    } else if (const auto* text = value->get_if<std::string>()) {
      without_nul(*text);
      values_.push_back(text->c_str());
    } else if (const auto* bytes = value->get_if<Bytes>()) {
      lengths_.resize(parameters.size());
      formats_.resize(parameters.size());
      lengths_[values_.size()] = static_cast<int>(bytes->size());
      formats_[values_.size()] = 1;
      values_.push_back(bytes->empty() ? "" : reinterpret_cast<const char*>(bytes->data()));
    } else {
      append_spelling(spellings_.emplace_back(), *value);
      values_.push_back(spellings_.back().c_str());
    }
  }
}

void append_copy_row(std::string& out, std::span<const Value> row) {
  for (const Value& value : row) {
    if (value.is_null()) {
      out += "\\N";
    } else if (const auto* text = value.get_if<std::string>()) {
      append_copy_text(out, without_nul(*text));
    } else {
      append_spelling(out, value);
    }
    out += '\t';
  }
  out.back() = '\n';
}

}  // namespace attune::detail
