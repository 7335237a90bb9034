// One table under examination: what the model needs, what the database has, and what the checks found.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "attune/validate.hpp"
#include "core/catalog/catalog.hpp"
#include "core/schema/table_definition.hpp"

namespace attune::detail {

struct ColumnChange {
  std::optional<std::string> type;
  std::optional<bool> not_null;
};

// What one table says an XML attribute should be. It is written only if some table differs and none disagrees.
struct MappingVote {
  MappingEdit edit;  // with an empty value for "as it is"
  bool differs = false;
};

struct Subject {
  Connection& connection;
  const TableDefinition& wanted;
  const CatalogTable& found;

  std::vector<Finding> findings;
  std::vector<std::string> statements;
  std::map<std::string, ColumnChange> changes;  // for SQLite, which has to rebuild the table for them
  std::set<std::string> out_of_domain;          // the columns that the migration has already taken out of theirs
  std::vector<MappingVote> votes;
  std::set<std::string> migrated_fixes;  // the texts that run() and change() gave

  Dialect dialect() const { return wanted.dialect(); }
  const CatalogColumn* find(const std::string& column) const { return found.find_column(dialect(), column); }
  std::string table_text() const;
  std::string table_sql() const;
  std::string type_for(const ColumnDefinition& column) const;  // that this table can take

  Finding& report(Check check, Severity severity, std::string message, std::string fix);
  Finding& report(Check check, Severity severity, const ColumnDefinition& column, std::string message, std::string fix);

  // These add to the migration, and give the text for a finding's fix.
  std::string run(std::vector<std::string> sql);
  std::string change(const CatalogColumn& column, const ColumnChange& change);

  // A fault that only a write would meet is no error where nothing writes.
  Severity if_written() const;
  Severity if_written(const ColumnDefinition& column) const;
};

bool is_written(const Placement& placement);

}  // namespace attune::detail
