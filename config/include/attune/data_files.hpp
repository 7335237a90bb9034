// Loads and dumps data files: Reladomo's test-data text, CSV and JSON Lines. Any thread may call these.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "attune/database.hpp"

namespace attune {

enum class DataFormat { text, csv, json_lines };

struct DataFile {
  std::filesystem::path path{};
  Value source{};            // of its rows of sharded classes, if they do not name their own; it may be given as text
  std::string class_name{};  // of a CSV or JSON Lines file; empty if the file is named after it, as in Account.csv
  // Otherwise .csv and .tsv are CSV; .json, .jsonl and .ndjson are JSON Lines; and the rest is text.
  std::optional<DataFormat> format{};
};

struct LoadProgress {
  std::uint64_t bytes_read = 0;
  std::uint64_t bytes_total = 0;  // 0 for a pipe
  std::uint64_t rows_read = 0;
  std::uint64_t rows_written = 0;  // writing starts once everything is read
};

// A file that could be read in two ways is refused, unless the option that settles it is set.
struct LoadOptions {
  enum class DateOrder { unknown, day_first, month_first };  // 01/02/2024
  enum class Fractions { unknown, decimal, milliseconds };   // 12:00:00.5 in test-data text
  enum class DecimalMark { unknown, point, comma };          // 1,234 and 1.234 in CSV

  std::string encoding{};  // of files without a byte-order mark or a declaration; empty means UTF-8
  DateOrder date_order = DateOrder::unknown;
  Fractions fractions = Fractions::unknown;
  DecimalMark decimal_mark = DecimalMark::unknown;
  bool fill_short_rows = false;                // with nulls, or zeros where null is not allowed, as Reladomo does
  bool raw = false;                            // keep an apostrophe that a CSV field has before =, +, - or @
  std::vector<std::string> skipped_columns{};  // as the files spell them; any other that is no attribute is an error
  std::function<void(const LoadProgress&)> progress{};
  std::function<void(const Problem&)> warn{};  // by default, warnings go to the SQL logger
};

// Writes the rows straight into their tables, and returns how many there were. Nothing is written before every file
// is read, and nothing is committed before every row is written. Throws BadFile for what is wrong in the files, and
// Conflict or Invalid, also with file and line, for a row that a database refuses.
std::uint64_t load_data(Database& database, const std::vector<DataFile>& files, const LoadOptions& options = {});

struct MergeCounts {
  std::uint64_t added = 0;
  std::uint64_t changed = 0;
  std::uint64_t ended = 0;
  std::uint64_t same = 0;
};

// Makes the tables that the files name equal to them, by key, and writes only the differences. A dated class keeps its
// history. If its file has no business periods, the changes hold from `business_date` on. Throws as load_data does.
MergeCounts merge_data(Database& database, const std::vector<DataFile>& files, const LoadOptions& options = {},
                       std::optional<Timestamp> business_date = {});

struct DumpOptions {
  DataFormat format = DataFormat::text;
  Filter filter{};
  Value source{};            // which may be given as text
  bool all_sources = false;  // with this, or sources in the filter, each row names its own
  bool raw = false;          // CSV without the apostrophes that make it safe in a spreadsheet
  std::function<void(std::uint64_t rows)> progress{};
};

// Every version of the matching rows, in the order of their keys. Returns how many there were.
std::uint64_t dump_data(Database& database, const Class& mapped, std::ostream& out, const DumpOptions& options = {});

}  // namespace attune
