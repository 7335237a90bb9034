#include "core/transaction/upserts/upsert_statements.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/query/set_based.hpp"
#include "core/sql/from_clause.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

bool is_among(std::span<const std::size_t> attributes, const Attribute& attribute) {
  return std::ranges::count(attributes, attribute.index) != 0;
}

Statement insert_of(const UpsertRows& given) {
  const Storage& storage = given.storage;
  const StoredTable& table = storage.tables.front();
  const bool overrides_identity = storage.placement.dialect() == Dialect::postgres && storage.identity != nullptr &&
                                  !is_among(given.left_out, *storage.identity);
  Statement statement{insert_sql(table, given.left_out, {given.rows.size(), "t0", overrides_identity})};
  for (const Row& row : given.rows) {
    for (const Attribute* attribute : table.attributes) {
      if (!is_among(given.left_out, *attribute)) {
        statement.parameters.emplace_back(written_value(storage.placement, *attribute, row.get(attribute->field)));
      }
    }
  }
  return statement;
}

std::string returning_clause(const UpsertRows& given) {
  return returning_sql(given.storage.placement, returned_attributes(given.storage, given.target));
}

// The row's values as columns, so that the index's expressions can be worked out for them.
std::string given_columns(Statement& statement, const UpsertRows& given) {
  const Placement& placement = given.storage.placement;
  const StoredTable& table = given.storage.tables.front();
  std::vector<std::string> columns{"1"};
  for (const Attribute* attribute : table.attributes) {
    if (is_among(given.left_out, *attribute) ||
        (!given.target.attributes.empty() && !is_among(given.target.attributes, *attribute))) {
      continue;
    }
    statement.parameters.emplace_back(written_value(placement, *attribute, given.rows.front().get(attribute->field)));
    const std::string column = quote_name(placement.column(*attribute));
    columns.push_back(placement.dialect() == Dialect::postgres  // where the parameter has to be given the column's type
                          ? fmt::format("coalesce(${0}, (SELECT {2} FROM {1} LIMIT 0)) AS {2}",
                                        statement.parameters.size(), table.quoted, column)
                          : fmt::format("${} AS {}", statement.parameters.size(), column));
  }
  return fmt::to_string(fmt::join(columns, ", "));
}

}  // namespace

Attributes returned_attributes(const Storage& storage, const ConflictTarget& target) {
  Attributes returned;
  for (const auto* list : {&storage.mapped.key, &target.attributes}) {
    std::ranges::transform(*list, std::back_inserter(returned),
                           [&](std::size_t index) { return &storage.mapped.attributes[index]; });
  }
  return returned;
}

Statement plain_insert(const UpsertRows& given) {
  Statement statement = insert_of(given);
  statement.text += returning_clause(given);
  return statement;
}

Statement upsert_statement(const UpsertRows& given, std::span<const Assignment> assignments) {
  Statement statement = insert_of(given);
  const std::string& predicate = given.target.predicate;
  const std::string action =
      assignments.empty() ? "DO NOTHING" : conflict_update(statement, given.storage.placement, assignments);
  statement.text +=
      fmt::format(" ON CONFLICT ({}){}{} {}{}",
                  fmt::join(std::span(given.target.parts).subspan(given.target.spans_sources ? 1 : 0), ", "),
                  predicate.empty() ? "" : " WHERE ", predicate, action, returning_clause(given));
  return statement;
}

// A column that was left out is the stored row's own on both sides, and so rules out no row that could conflict.
Statement conflicting_row_query(const UpsertRows& given) {
  const Placement& placement = given.storage.placement;
  const FromClause from = from_clause(placement, "t0");
  Statement statement;
  const std::string columns = given_columns(statement, given);
  std::vector<std::string> conditions;
  for (std::size_t at = 0; at < given.target.parts.size(); ++at) {
    const std::string& part = given.target.parts[at];
    const Attribute* attribute =
        given.target.attributes.empty() ? nullptr : &given.storage.mapped.attributes[given.target.attributes[at]];
    const bool is_null = attribute != nullptr && given.rows.front().get(attribute->field).is_null();
    conditions.push_back(is_null ? part + " IS NULL" : fmt::format("{0} = (SELECT {0} FROM given)", part));
  }
  if (const Class& mapped = given.storage.mapped; mapped.stores_source() && given.target.attributes.empty()) {
    conditions.push_back(
        fmt::format("{0} = (SELECT {0} FROM given)", quote_name(placement.column(mapped.attributes[*mapped.source]))));
  }
  for (const std::string* more : {&given.target.predicate, &from.restriction}) {
    if (!more->empty()) {
      conditions.push_back("(" + *more + ")");
    }
  }
  statement.text = fmt::format("WITH given AS (SELECT {}) SELECT {} FROM {} WHERE {} LIMIT 2", columns,
                               selected_columns(placement, returned_attributes(given.storage, given.target)),
                               from.tables, fmt::join(conditions, " AND "));
  return statement;
}

}  // namespace attune::detail
