#include "core/capture/postgres_row_function.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/topology/names.hpp"

namespace attune::detail::postgres_capture {
namespace {

// It runs with the definer's rights. Setting a search path would cost each row an eighth of a one-row UPDATE, so every
// type, operator and function here has its schema. A record is printed by its types' own output functions, so no user's
// cast runs. If a column was dropped, renamed or retyped, the writer goes on and the entry stands for the whole table.
constexpr const char* row_function_body = R"(
DECLARE
  old_text pg_catalog.text;
  new_text pg_catalog.text;{declare}
BEGIN
  BEGIN
    old_text := CASE WHEN tg_op OPERATOR(pg_catalog.<>) 'INSERT'{unless_many} THEN {old} END;
    new_text := CASE WHEN tg_op OPERATOR(pg_catalog.<>) 'DELETE'{unless_many} THEN {new} END;
  EXCEPTION WHEN OTHERS THEN
    old_text := NULL;
  END;
  INSERT INTO attune_capture.log (relation, columns, old_values, new_values)
  VALUES (tg_relid, {columns}, old_text, new_text);
  RETURN NULL;
END
)";

// What `admit_source` has counted. Without it, nothing says which rows were passed over.
constexpr const char* declare_count = R"(
  seen CONSTANT pg_catalog.text := pg_catalog.current_setting(
    pg_catalog.concat('attune_capture.rows_by_source_', tg_relid), true);)";
constexpr const char* unless_many = " AND seen OPERATOR(pg_catalog.<>) 'many' AND seen OPERATOR(pg_catalog.<>) ''";

constexpr const char* body_of_format_1 = R"(
DECLARE
  old_text text;
  new_text text;
BEGIN
  BEGIN
    IF tg_op <> 'INSERT' THEN old_text := {}; END IF;
    IF tg_op <> 'DELETE' THEN new_text := {}; END IF;
  EXCEPTION WHEN OTHERS THEN
    old_text := NULL;
    new_text := NULL;
  END;
  INSERT INTO attune_capture.log (relation, columns, old_values, new_values)
  VALUES (tg_relid, {}, old_text, new_text);
  RETURN NULL;
END
)";

constexpr std::string_view fixed_path = "search_path=pg_catalog, pg_temp";
constexpr std::string_view fixed_styles = ";DateStyle=iso;TimeZone=utc;bytea_output=hex;extra_float_digits=3";

bool prints_by_settings(std::span<const WatchedColumn> columns) {
  return std::ranges::any_of(columns, [](const WatchedColumn& column) {
    return column.spelling != Spelling::plain && column.spelling != Spelling::boolean;
  });
}

std::string record_text(std::string_view side, std::span<const WatchedColumn> columns, std::string_view text_type) {
  const auto field = [&](std::string* out, const WatchedColumn& column) {
    *out += fmt::format("{}.{}", side, quote_name(column.name));
  };
  return columns.empty() ? "NULL" : fmt::format("ROW({})::{}", absl::StrJoin(columns, ", ", field), text_type);
}

std::string columns_by_count(std::span<const WatchedColumn> columns) {
  return fmt::format(
      "pg_catalog.concat(CASE WHEN pg_catalog.strpos(seen, ':') OPERATOR(pg_catalog.>) 0 THEN '{0}{0}' END, {1})",
      whole_source_mark, columns_literal(columns));
}

}  // namespace

RowFunction row_function(std::span<const WatchedColumn> columns) {
  const bool has_source = source_among(columns) != nullptr;
  return {fmt::format(fmt::runtime(row_function_body), fmt::arg("old", record_text("old", columns, "pg_catalog.text")),
                      fmt::arg("new", record_text("new", columns, "pg_catalog.text")),
                      fmt::arg("declare", has_source ? declare_count : ""),
                      fmt::arg("unless_many", has_source ? unless_many : ""),
                      fmt::arg("columns", has_source ? columns_by_count(columns) : columns_literal(columns))),
          prints_by_settings(columns) ? fmt::format("{}{}", fixed_path, fixed_styles) : ""};
}

RowFunction row_function_of_format_1(std::span<const WatchedColumn> columns) {
  return {fmt::format(fmt::runtime(body_of_format_1), record_text("old", columns, "text"),
                      record_text("new", columns, "text"), columns_literal(columns)),
          fmt::format("{}{}", fixed_path, prints_by_settings(columns) ? fixed_styles : "")};
}

}  // namespace attune::detail::postgres_capture
