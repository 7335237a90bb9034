// The first half of a load or a merge: reading all the files, with their problems, warnings and progress.
#pragma once

#include <vector>

#include "attune/data_files.hpp"
#include "config/data/reading/read_data.hpp"

namespace attune::detail {

class FileReader {
 public:
  FileReader(const Engine& engine, const LoadOptions& options) : engine_(engine), options_(options) {}

  // Throws BadFile once all are read. `after_file` comes while headed() is about that file.
  void read(const std::vector<DataFile>& files, FunctionRef<void(const DataFile&, DataRow&)> each_row,
            FunctionRef<void(const DataFile&)> after_file);

  const std::vector<const Class*>& headed() const { return findings_.headed; }
  std::uint64_t rows_read() const { return progress_.rows_read; }
  void report_written(std::uint64_t rows);

 private:
  void read(const DataFile& file, FunctionRef<void(const DataFile&, DataRow&)> each_row);
  void report() const;
  void warn() const;

  const Engine& engine_;
  const LoadOptions& options_;
  DataFindings findings_;
  LoadProgress progress_;
};

}  // namespace attune::detail
