#include "config/data/loading/file_reader.hpp"

#include <cerrno>
#include <fstream>

#include "config/data/reading/text_input.hpp"
#include "core/engine/engine.hpp"
#include "core/log/log.hpp"

namespace attune::detail {
namespace {

std::uint64_t size_or_zero(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  return error ? 0 : size;
}

}  // namespace

void FileReader::read(const std::vector<DataFile>& files, FunctionRef<void(const DataFile&, DataRow&)> each_row,
                      FunctionRef<void(const DataFile&)> after_file) {
  for (const DataFile& file : files) {
    progress_.bytes_total += size_or_zero(file.path);
  }
  for (const DataFile& file : files) {
    if (!findings_.full()) {
      findings_.headed.clear();
      read(file, each_row);
    }
    if (findings_.problems.empty()) {
      after_file(file);
    }
  }
  if (!findings_.problems.empty()) {
    throw BadFile(std::move(findings_.problems));
  }
  warn();
}

void FileReader::report_written(std::uint64_t rows) {
  progress_.rows_written = rows;
  report();
}

void FileReader::report() const {
  if (options_.progress) {
    options_.progress(progress_);
  }
}

void FileReader::read(const DataFile& file, FunctionRef<void(const DataFile&, DataRow&)> each_row) {
  constexpr std::uint64_t rows_per_report = 1024;
  std::ifstream bytes(file.path, std::ios::binary);
  std::string fault = bytes ? "" : "cannot be read: " + std::generic_category().message(errno);
  if (std::error_code ignored; is_directory(file.path, ignored)) {
    fault = "is a folder, not a data file";
  } else if (size_or_zero(file.path) > max_data_file_bytes) {
    fault = "is larger than the limit of 1 TiB";
  }
  if (!fault.empty()) {
    findings_.problems.push_back({{file.path.string()}, fault});
    return;
  }
  const std::uint64_t before = progress_.bytes_read;
  const auto stage = [&](DataRow& row) {
    each_row(file, row);
    progress_.bytes_read = before + row.bytes_read;
    if (++progress_.rows_read % rows_per_report == 0) {
      report();
    }
  };
  read_data(bytes, engine_.model(), file, options_, stage, findings_);
  if (std::error_code ignored; is_regular_file(file.path, ignored) && size_or_zero(file.path) == 0) {
    findings_.warnings.push_back({{file.path.string()}, "the file is empty"});
  }
}

void FileReader::warn() const {
  for (const Problem& warning : findings_.warnings) {
    if (options_.warn) {
      options_.warn(warning);
    } else {
      Log::sql(engine_.settings().loggers).warn("{}", to_text(warning));
    }
  }
}

}  // namespace attune::detail
