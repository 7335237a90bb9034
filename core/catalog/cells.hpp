// Reads the cells of catalog and log queries. Null is empty, zero or false.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "attune/connection.hpp"

namespace attune::detail {

// Takes the text as it is stored, even if that is not UTF-8.
inline std::string text_cell(const ResultRow& row, std::size_t column) {
  const ValueView value = row.get(column);
  return value.is_null() ? std::string() : to_text(value);
}

inline std::int64_t number_cell(const ResultRow& row, std::size_t column) {
  const ValueView value = row.get(column, Type::int64);
  return value.is_null() ? 0 : value.get<std::int64_t>();
}

inline bool flag_cell(const ResultRow& row, std::size_t column) {
  const ValueView value = row.get(column, Type::boolean);
  return !value.is_null() && value.get<bool>();
}

inline bool asks_true(Connection& connection, const std::string& query) {
  bool answer = false;
  connection.query({query}, [&](const ResultRow& row) { answer = flag_cell(row, 0); });
  return answer;
}

}  // namespace attune::detail
