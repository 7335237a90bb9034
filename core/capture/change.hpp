// What the change log records, and what is known of the tables that it covers. Plain values.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "core/topology/known_columns.hpp"

namespace attune::detail {

// Numbers, dates and times are spelt as parse_value reads them, bytes in hex, and booleans as true, false, 1 or 0.
struct LoggedValue {
  std::string column;
  std::optional<std::string> text;
  friend bool operator==(const LoggedValue&, const LoggedValue&) = default;
};

// The watched columns of one row before and after a write. With neither, any row of the table may have changed,
// or any of those that have one of `sources`. Whoever passes over that only drops more than they need to.
struct Change {
  TableName table;  // as the reader of the log was asked for it
  std::vector<LoggedValue> before;
  std::vector<LoggedValue> after;
  std::vector<LoggedValue> sources;

  bool whole_table() const { return before.empty() && after.empty(); }
  friend bool operator==(const Change&, const Change&) = default;
};

struct TableState {
  TableName table;
  bool is_view = false;
  std::string not_captured_because;  // empty if every write to it reaches the log
  // Columns that do not compare as Attune does: citext, NOCASE, blank-padded, or a nondeterministic collation.
  std::vector<std::string> inexact_columns;
  // Columns that are not of a text type (on SQLite, affinity), where unlike texts can be equal: a number, say.
  std::vector<std::string> non_text_columns;
  bool writes_spread = false;  // by triggers of its own, cascading foreign keys or partitioning
  bool hides_rows = false;     // by row-level security, so that no mode and no time to live lets it be cached
  TableName resolved;          // what the name meant
  std::string column_types;    // differs when one of them does
  std::string vantage;         // of the connection that saw all this; only one with the same may fill a cache
  std::chrono::steady_clock::time_point inspected_at;
  TableFacts facts;
  friend bool operator==(const TableState&, const TableState&) = default;
};

}  // namespace attune::detail
