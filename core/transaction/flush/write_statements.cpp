#include "core/transaction/flush/write_statements.hpp"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <utility>

#include "core/query/set_based.hpp"
#include "core/sql/stored_values.hpp"
#include "core/temporal/row_values.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

void append_unchanged(Statement& statement, const RowWrite& write, const Attribute& attribute) {
  statement.text += " AND ";
  append_equality(statement, write.storage->placement, attribute, write.before.get(attribute.field));
}

void append_where(Statement& statement, const RowWrite& write, const StoredTable& table, RowChecks checks) {
  statement.text += " WHERE ";
  append_row_condition(statement, write.storage->placement, write.before);
  const Attribute* version = write.storage->version;
  if (checks.version && std::ranges::find(table.attributes, version) != table.attributes.end()) {
    append_unchanged(statement, write, *version);
  }
}

}  // namespace

Statement insert_row_statement(const RowWrite& write, const StoredTable& table, std::span<const std::size_t> left_out,
                               bool overrides_identity) {
  Statement statement{left_out.empty() && !overrides_identity
                          ? table.insert_sql
                          : insert_sql(table, left_out, {.overrides_identity = overrides_identity})};
  statement.parameters.reserve(table.attributes.size());
  for (const Attribute* attribute : table.attributes) {
    if (std::ranges::count(left_out, attribute->index) == 0) {
      statement.parameters.emplace_back(
          written_value(write.storage->placement, *attribute, write.after.get(attribute->field)));
    }
  }
  return statement;
}

std::optional<Statement> update_row_statement(const RowWrite& write, const StoredTable& table, RowChecks checks) {
  Statement statement{"UPDATE " + table.quoted};
  for (std::size_t at = 0; at < table.attributes.size(); ++at) {
    const Attribute& attribute = *table.attributes[at];
    if (!attribute.sql.computed && differs(attribute, write.before, write.after)) {
      statement.parameters.emplace_back(
          written_value(write.storage->placement, attribute, write.after.get(attribute.field)));
      const std::size_t number = statement.parameters.size();
      absl::StrAppend(&statement.text, number == 1 ? " SET " : ", ", quote_name(table.columns[at]), " = $", number);
    }
  }
  if (statement.parameters.empty()) {
    return std::nullopt;
  }
  append_where(statement, write, table, checks);
  if (checks.changed_columns && write.storage->version == nullptr && write.before.verbatim()) {
    for (const Attribute* attribute : table.attributes) {
      if (!attribute->sql.computed && differs(*attribute, write.before, write.after)) {
        append_unchanged(statement, write, *attribute);
      }
    }
  }
  return statement;
}

Statement delete_row_statement(const RowWrite& write, const StoredTable& table, RowChecks checks) {
  Statement statement{"DELETE FROM " + table.quoted};
  if (!write.purges) {
    append_where(statement, write, table, checks);
    return statement;
  }
  const char* joint = " WHERE ";
  for (const std::size_t index : write.storage->mapped.key) {
    const Attribute& attribute = write.storage->mapped.attributes[index];
    statement.text += std::exchange(joint, " AND ");
    append_equality(statement, write.storage->placement, attribute, write.before.get(attribute.field));
  }
  return statement;
}

}  // namespace attune::detail
