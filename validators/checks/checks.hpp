// The checks. Each is given a table that exists, and passes over the faults that are another's to report.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <vector>

#include "core/schema/support.hpp"
#include "validators/checks/subject.hpp"

namespace attune::detail {

// What is missing is reported once, by `check`, since no check can do without it.
void report_missing_table(Subject& subject, Check check, std::span<const TableName> neighbours);
void report_missing_columns(Subject& subject, Check check);
// Adds the indices over these new columns to the migration, and gives their SQL.
std::string index_new_columns(Subject& subject, std::span<const std::string> added);

void check_table(Subject& subject);
void check_index(Subject& subject);
void check_nullable(Subject& subject);
void check_maxlength(Subject& subject);
void check_temporal(Subject& subject);
void check_data(Subject& subject);

// These are parts of check_table. `catalog` begins with one for each of `tables`.
void check_column_sql(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found);
void check_constraints(Subject& subject, std::span<const TableDefinition> tables,
                       std::span<const CatalogTable> catalog);

// Of the sequences and the tables of counters and drafts that the classes need.
std::set<TableName> find_missing_support(Connection& connection, std::span<const Placement* const> placements);
// Takes those that it reports out of `missing`, since classes share them.
void check_support(Subject& subject, std::set<TableName>& missing);
std::vector<Finding> check_commits_across(Topology& topology);
std::optional<Finding> check_counter_home(const CounterHome& home);

struct LogCheck {
  std::vector<Finding> findings;
  bool usable = false;  // then go on to check_capture for each table
};
LogCheck check_log(Connection& connection, const Settings* expected);  // and its settings against `expected`
void check_row_security(Subject& subject);                             // all of check_capture that local mode needs
// `catalog` has the base tables of views among others.
void check_capture(Subject& subject, std::span<const CatalogTable> catalog);

}  // namespace attune::detail
