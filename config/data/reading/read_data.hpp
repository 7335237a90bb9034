// Reads a data file as rows of values, in constant memory and without a database.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <istream>
#include <span>
#include <vector>

#include "attune/data_files.hpp"

namespace attune::detail {

struct DataRow {
  const Class* mapped = nullptr;
  std::span<const Attribute* const> attributes;  // those that the file gives
  std::vector<Value> values;                     // one for each of them, fitted to it
  std::vector<bool> is_instant;                  // a timestamp had a zone, so it is not yet its column's wall clock
  std::size_t line = 0;
  std::uint64_t bytes_read = 0;
  std::vector<const Attribute*> with_source;  // what `attributes` shows once a source has been stamped on
};

// It may take the values. An Invalid that it throws becomes a problem at the row's line.
using ReadRow = std::function<void(DataRow&)>;

struct DataFindings {
  static constexpr std::size_t max_problems = 50;

  std::vector<Problem> problems;
  std::vector<Problem> warnings;
  std::vector<const Class*> headed;  // the classes that headers have named; the last is that of the rows in hand

  bool full() const { return problems.size() >= max_problems; }
};

DataFormat format_of(const DataFile& file);

// Goes on after a problem where it can, until the findings are full.
void read_data(std::istream& bytes, const Model& model, const DataFile& file, const LoadOptions& options,
               const ReadRow& each_row, DataFindings& findings);

}  // namespace attune::detail
