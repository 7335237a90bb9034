// Statements that change stored rows without reading them first.
#pragma once

#include <span>
#include <string>

#include "attune/connection.hpp"
#include "attune/transaction.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

// True if `value` reads the decimal that it is assigned to, and is then rounded to a scale.
bool builds_on_own_decimal(const Attribute& attribute, const Expr& value);

// These change the rows that the selection's filter finds, for a class that is stored in one table: that of `owner`.
// Assignments are type-checked. A selection with a limit or an offset is Invalid, and so is, when the statement runs,
// a computed value that its attribute cannot hold.
Statement update_statement(const Placement& placement, const Class& owner, const Selection& selection,
                           std::span<const Assignment> assignments);
Statement delete_statement(const Placement& placement, const Class& owner, const Selection& selection);
// The action of an INSERT INTO ... AS t0 ... ON CONFLICT. It leaves alone a row of another class that shares the table.
std::string conflict_update(Statement& statement, const Placement& placement, std::span<const Assignment> assignments);

// Appends a condition that finds just this stored row, by its key and to-columns, and adds its parameters. Columns are
// not qualified, so it suits any one table of the row's class. The caller writes the WHERE.
void append_row_condition(Statement& statement, const Placement& placement, const Row& row);
// Likewise, that an attribute has a value, which may be null: for a version column, say.
void append_equality(Statement& statement, const Placement& placement, const Attribute& attribute,
                     const ValueView& value);

}  // namespace attune::detail
