#include "core/transaction/flush/count_check.hpp"

#include <fmt/core.h>

#include <charconv>

namespace attune::detail {
namespace {

// Plain SQL cannot raise an error, but a cast that fails quotes its text in every language.
constexpr std::string_view count_marker = "attune: statement and rows changed: ";

}  // namespace

void add_count_check(Statement& statement, std::size_t number, std::uint64_t fewest) {
  // It gives a row for the one that changed, which is what a statement's hook is told.
  statement.text = fmt::format(
      "WITH changed AS ({} RETURNING 1) SELECT CASE WHEN count(*) <> 1 THEN ('{}{} ' || count(*))::int END "
      "FROM changed{}",
      statement.text, count_marker, number, fewest == 0 ? " HAVING count(*) > 0" : "");
}

std::optional<WrongCount> wrong_count_in(std::string_view error) {
  const std::size_t at = error.rfind(count_marker);
  if (at == std::string_view::npos) {
    return std::nullopt;
  }
  WrongCount wrong;
  const char* const end = error.data() + error.size();
  const auto first = std::from_chars(error.data() + at + count_marker.size(), end, wrong.statement);
  if (first.ec != std::errc() || first.ptr == end ||
      std::from_chars(first.ptr + 1, end, wrong.count).ec != std::errc()) {
    return std::nullopt;
  }
  return wrong;
}

}  // namespace attune::detail
