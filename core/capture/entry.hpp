// The stored form of a log entry: a list of watched columns, and a list of values for each side of the write.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/capture/change.hpp"

namespace attune::detail {

// Past this many rows, one entry stands for the whole table.
inline constexpr std::size_t max_entries_per_table = 1000;
inline constexpr std::size_t most_whole_sources = 100;  // of one table, for one change
// An entry with two of these before its columns stands for all rows of the sources that it has.
inline constexpr char whole_source_mark = '*';

// How PostgreSQL prints a column's values. The letters are stored.
enum class Spelling : char {
  plain = 'p',
  boolean = 'b',
  bytes = 'x',
  zoned = 'z',
  styled = 's',  // dates, floats and all else whose text may depend on the session's settings
};

struct WatchedColumn {
  std::string name;
  Spelling spelling = Spelling::plain;
  bool is_source = false;  // of one column at most
};
const WatchedColumn* source_among(std::span<const WatchedColumn> columns);

// A list of columns as a literal for a trigger's text, and the list that such a text holds.
std::string columns_literal(std::span<const WatchedColumn> columns);
std::vector<WatchedColumn> columns_in_trigger(std::string_view text);

struct StoredEntry {
  std::string columns;
  std::string before;  // empty if there is no such side
  std::string after;
};

struct DecodedEntry {
  Change change;
  std::string source_column;  // empty if its rows have none
  bool stands_for_sources = false;
};
// Nothing if it stands for the whole table, or cannot be read.
std::optional<DecodedEntry> decode_entry(Dialect dialect, const TableName& table, const StoredEntry& entry);

}  // namespace attune::detail
