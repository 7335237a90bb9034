// The functions and collations that let SQLite compute what PostgreSQL and the evaluator do.
#pragma once

struct sqlite3;

namespace attune::detail {

// Queries use them, and schemas never do, so other programs can still open the file. Throws Unavailable.
void register_sqlite_functions(sqlite3* connection);

}  // namespace attune::detail
