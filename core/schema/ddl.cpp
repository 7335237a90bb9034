#include "core/schema/ddl.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/capture/install.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"
#include "core/value/utf8.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t longest_postgres_name = 63;

std::string object_name(const TableName& table, std::string_view suffix) {
  const bool capitals =
      std::ranges::none_of(table.name, [](unsigned char letter) { return absl::ascii_islower(letter); });
  const std::string ending = "_" + (capitals ? absl::AsciiStrToUpper(std::string(suffix)) : std::string(suffix));
  if (table.name.size() + ending.size() <= longest_postgres_name) {
    return table.name + ending;
  }
  const std::string digest = "_" + short_digest(table.name).substr(8);
  const std::size_t room = longest_postgres_name - std::min(longest_postgres_name, digest.size() + ending.size());
  return std::string(cut_to_bytes(table.name, room)) + digest + ending;
}

std::string name_list(std::span<const std::string> names) {
  return absl::StrJoin(names, ", ", [](std::string* out, const std::string& name) { *out += quote_name(name); });
}

// Only what tells how the values are printed, by PostgreSQL's internal names.
std::string base_type(Dialect dialect, const ColumnDefinition& column) {
  const std::string declared = absl::AsciiStrToLower(column_type_sql(dialect, column));
  if (declared.starts_with("timestamptz") ||
      (declared.starts_with("timestamp") && declared.ends_with("with time zone"))) {
    return "timestamptz";
  }
  const Form form = column.attribute().form;
  if (form > Form::enumeration || declared.starts_with("json") || declared == "xml" || declared == "name") {
    return "other";
  }
  if (is_integer(column.type) || is_text(column.type) || column.type == Type::decimal) {
    return is_text(column.type) ? "varchar" : "numeric";
  }
  return column.type == Type::boolean ? "bool" : column.type == Type::bytes ? "bytea" : "timestamp";
}

// SQLite stores the rows by a lone integer key, and numbers them there.
const ColumnDefinition* row_id_column(const TableDefinition& table) {
  if (table.dialect() != Dialect::sqlite || table.indices.empty()) {
    return nullptr;
  }
  const IndexDefinition& key = table.indices.front();
  const ColumnDefinition* column = table.find_column(key.all_columns().front());
  return key.purpose == IndexDefinition::Purpose::key && key.all_columns().size() == 1 && is_integer(column->type) &&
                 !column->nullable && column->attribute().sql.default_value.empty()
             ? column
             : nullptr;
}

// The unique ones, and those of the others that no longer or unique one stands in for.
std::vector<const IndexDefinition*> indices_to_create(const TableDefinition& table) {
  std::vector<const IndexDefinition*> kept;
  for (const IndexDefinition* index : unique_then_longest(table)) {
    if (index->unique() || std::ranges::none_of(kept, [&](const IndexDefinition* other) {
          return serves(table.dialect(), other->all_columns(), other->unique(), *index);
        })) {
      kept.push_back(index);
    }
  }
  std::ranges::sort(kept);
  return kept;
}

std::string foreign_key_sql(const TableName& table, std::size_t number, const ForeignKeyDefinition& key) {
  return fmt::format("CONSTRAINT {} FOREIGN KEY ({}) REFERENCES {} ({}){} DEFERRABLE INITIALLY IMMEDIATE",
                     quote_name(object_name(table, fmt::format("fk_{}", number))), name_list(key.columns),
                     quote_table(key.target), name_list(key.target_columns),
                     key.on_delete.empty() ? "" : " ON DELETE " + key.on_delete);
}

std::string create_table_sql(const TableDefinition& table, const CatalogTable& created,
                             std::span<const std::string> constraints) {
  const ColumnDefinition* row_id = row_id_column(table);
  std::vector<std::string> lines;
  lines.reserve(table.columns.size());
  for (const ColumnDefinition& column : table.columns) {
    lines.push_back(&column == row_id ? fmt::format("{} integer NOT NULL PRIMARY KEY{}", quote_name(column.name),
                                                    column.identity ? " AUTOINCREMENT" : "")
                                      : column_sql(table.dialect(), column));
  }
  for (const CatalogIndex& index : created.indices) {
    if (index.primary && row_id == nullptr) {
      lines.push_back(
          fmt::format("CONSTRAINT {} PRIMARY KEY ({})", quote_name(index.name), name_list(index.columns())));
    }
  }
  for (const CheckConstraint* check : table.checks) {
    lines.push_back(check_sql(*check));
  }
  lines.insert(lines.end(), constraints.begin(), constraints.end());
  return fmt::format("CREATE TABLE {} (\n  {}\n)", quote_table(table.name), absl::StrJoin(lines, ",\n  "));
}

// The database accepts a foreign key only to the very columns of a unique index.
bool can_be_referred_to(Dialect dialect, const CatalogTable& target, std::span<const std::string> columns) {
  return target.is_table() && std::ranges::any_of(target.indices, [&](const CatalogIndex& index) {
           return index.unique && index.valid && index.predicate.empty() && index.parts.size() == columns.size() &&
                  has_names(dialect, index.columns(), columns);
         });
}

std::vector<std::string> foreign_keys_sql(const TableDefinition& table, std::span<const CatalogTable> catalog) {
  std::vector<std::string> constraints;
  for (const ForeignKeyDefinition& key : table.foreign_keys) {
    const auto target = std::ranges::find(catalog, key.target, &CatalogTable::name);
    if (target != catalog.end() && can_be_referred_to(table.dialect(), *target, key.target_columns)) {
      constraints.push_back(foreign_key_sql(table.name, constraints.size(), key));
    }
  }
  return constraints;
}

void describe_parts(const TableDefinition& table, CatalogIndex& index) {
  for (CatalogIndex::Part& part : index.parts) {
    const ColumnDefinition* column = part.column.empty() ? nullptr : table.find_column(part.column);
    part.column = column != nullptr ? column->name : "";
    if (column != nullptr && !own_collation(*column->uses.front().placement, column->attribute()).empty()) {
      part.collation = absl::AsciiStrToUpper(column->attribute().sql.collation);
    }
  }
}

// How the catalog will describe the table once it has been created.
CatalogTable as_created(const TableDefinition& table) {
  CatalogTable created{.name = table.name,
                       .qualified = table.name,
                       .kind = TableKind::table,
                       .has_row_id = table.dialect() == Dialect::sqlite};
  for (const ColumnDefinition& column : table.columns) {
    created.columns.push_back(
        {.name = column.name,
         .base = base_type(table.dialect(), column),
         .not_null = !column.nullable,
         .has_default = !column.attribute().sql.default_value.empty() && &column != row_id_column(table),
         .computed = !column.attribute().sql.computed_as.empty()});
  }
  std::size_t number = 0;
  for (const IndexDefinition* wanted : indices_to_create(table)) {
    const IndexDefinition& index = *wanted;
    const bool is_key = &index == &table.indices.front() && index.purpose == IndexDefinition::Purpose::key;
    for (CatalogIndex& made : indices_for(index, table.name, is_key ? "pk" : fmt::format("idx{}", number++))) {
      made.primary = is_key && index.null_is_value.empty() &&
                     std::ranges::none_of(index.all_columns(), [&](const std::string& column) {
                       return table.find_column(column)->nullable;
                     });
      describe_parts(table, made);
      if (made.primary && row_id_column(table) != nullptr) {
        made.name.clear();
      }
      if (!made.primary && table.dialect() == Dialect::sqlite) {
        made.definition = create_index_sql(table.name, made);
      }
      created.indices.push_back(std::move(made));
    }
  }
  return created;
}

}  // namespace

std::vector<CatalogIndex> indices_for(const IndexDefinition& index, const TableName& table, std::string_view suffix) {
  // A unique index lets nulls repeat, so each combination of them gets a partial index on the other columns.
  const std::size_t combinations = index.unique() ? std::size_t{1} << index.null_is_value.size() : 1;
  std::vector<CatalogIndex> indices;
  for (std::size_t nulls = 0; nulls < combinations; ++nulls) {
    CatalogIndex& made = indices.emplace_back();
    made.name = object_name(table, nulls == 0 ? std::string(suffix) : fmt::format("{}_null{}", suffix, nulls));
    made.unique = index.unique();
    for (const std::string& column : index.all_columns()) {
      const auto bit = std::ranges::find(index.null_is_value, column) - index.null_is_value.begin();
      if (bit < std::ssize(index.null_is_value) && ((nulls >> bit) & 1U) != 0) {
        made.predicate += fmt::format("{}{} IS NULL", made.predicate.empty() ? "" : " AND ", quote_name(column));
      } else {
        made.parts.push_back({column, "BINARY"});
      }
    }
    if (made.parts.empty()) {
      made.parts.push_back({"", "BINARY"});
    }
  }
  return indices;
}

std::string create_index_sql(const TableName& table, const CatalogIndex& index) {
  // With every column null, there is nothing to index but the predicate itself.
  return fmt::format("CREATE {}INDEX {} ON {} ({}){}", index.unique ? "UNIQUE " : "", quote_name(index.name),
                     quote_table(table),
                     index.parts.front().column.empty() ? "(" + index.predicate + ")" : name_list(index.columns()),
                     index.predicate.empty() ? "" : " WHERE " + index.predicate);
}

CreationPlan plan_tables(std::span<const TableDefinition> tables, std::vector<CatalogTable> existing, bool foreign_keys,
                         std::span<const std::string> existing_schemas) {
  CreationPlan plan{.tables = std::move(existing)};
  std::set<std::string> schemas(existing_schemas.begin(), existing_schemas.end());
  std::vector<std::size_t> missing;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (!plan.tables[i].exists() && tables[i].base_tables.empty()) {
      missing.push_back(i);
      plan.tables[i] = as_created(tables[i]);
      if (const std::string& schema = tables[i].name.schema; !schema.empty() && schemas.insert(schema).second) {
        plan.statements.push_back("CREATE SCHEMA IF NOT EXISTS " + quote_name(schema));
      }
    }
  }
  // PostgreSQL wants the target of a foreign key to exist, and SQLite cannot add one later.
  std::vector<std::string> afterwards;
  for (const std::size_t i : missing) {
    const TableDefinition& table = tables[i];
    auto constraints = foreign_keys ? foreign_keys_sql(table, plan.tables) : std::vector<std::string>();
    if (table.dialect() == Dialect::postgres) {
      for (const std::string& constraint : std::exchange(constraints, {})) {
        afterwards.push_back(fmt::format("ALTER TABLE {} ADD {}", quote_table(table.name), constraint));
      }
    }
    for (const ColumnDefinition& column : table.columns) {
      if (std::string type = create_enum_sql(table.dialect(), column);
          !type.empty() && std::ranges::count(plan.statements, type) == 0) {
        plan.statements.push_back(std::move(type));
      }
    }
    plan.statements.push_back(create_table_sql(table, plan.tables[i], constraints));
    for (const CatalogIndex& index : plan.tables[i].indices) {
      if (!index.primary) {
        plan.statements.push_back(create_index_sql(table.name, index));
      }
    }
  }
  plan.statements.insert(plan.statements.end(), afterwards.begin(), afterwards.end());
  return plan;
}

}  // namespace attune::detail
