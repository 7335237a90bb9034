#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <list>

#include "attune/data_files.hpp"
#include "config/data/loading/database_load.hpp"
#include "config/data/reading/text_input.hpp"
#include "core/engine/engine.hpp"
#include "core/log/log.hpp"

namespace attune {
namespace {

using detail::DatabaseLoad;
using detail::StagedRows;

std::uint64_t size_or_zero(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  return error ? 0 : size;
}

class Load {
 public:
  Load(Database& database, const LoadOptions& options)
      : engine_(database.engine()), options_(options), staging_(engine_.topology()) {}

  std::uint64_t run(const std::vector<DataFile>& files) {
    for (const DataFile& file : files) {
      progress_.bytes_total += size_or_zero(file.path);
    }
    for (const DataFile& file : files) {
      if (!findings_.full()) {
        read(file);
      }
    }
    if (!findings_.problems.empty()) {
      throw BadFile(std::move(findings_.problems));
    }
    warn();
    staging_.finish();
    write();
    return progress_.rows_read;
  }

 private:
  void report() const {
    if (options_.progress) {
      options_.progress(progress_);
    }
  }

  void read(const DataFile& file) {
    constexpr std::uint64_t rows_per_report = 1024;
    std::ifstream bytes(file.path, std::ios::binary);
    std::string fault = bytes ? "" : "cannot be read: " + std::generic_category().message(errno);
    if (std::error_code ignored; is_directory(file.path, ignored)) {
      fault = "is a folder, not a data file";
    } else if (size_or_zero(file.path) > detail::max_data_file_bytes) {
      fault = "is larger than the limit of 1 TiB";
    }
    if (!fault.empty()) {
      findings_.problems.push_back({{file.path.string()}, fault});
      return;
    }
    const std::uint64_t before = progress_.bytes_read;
    const auto stage = [&](detail::DataRow& row) {
      staging_.add(file, row);
      progress_.bytes_read = before + row.bytes_read;
      if (++progress_.rows_read % rows_per_report == 0) {
        report();
      }
    };
    detail::read_data(bytes, engine_.model(), file, options_, stage, findings_);
    if (std::error_code ignored; is_regular_file(file.path, ignored) && size_or_zero(file.path) == 0) {
      findings_.warnings.push_back({{file.path.string()}, "the file is empty"});
    }
  }

  void warn() const {
    for (const Problem& warning : findings_.warnings) {
      if (options_.warn) {
        options_.warn(warning);
      } else {
        detail::Log::sql(engine_.settings().loggers).warn("{}", to_text(warning));
      }
    }
  }

  void write() {
    // By name, so that two loads take their databases' locks in the same order.
    std::map<std::pair<std::string, const ConnectionSource*>, std::vector<const StagedRows*>> by_database;
    std::uint64_t table_rows = 0;
    for (const StagedRows& rows : staging_.rows()) {
      const ConnectionSource& database = rows.placement->database();
      by_database[{database.name(), &database}].push_back(&rows);
      table_rows += rows.count;
    }
    std::list<DatabaseLoad> loads;
    std::uint64_t written = 0;
    for (auto& [database, rows] : by_database) {
      loads.emplace_back(engine_, std::move(rows))
          .write(staging_.spool(), by_database.size() > 1, [&](std::size_t count) {
            // An object may have a row in each of several tables.
            written += count;
            const double share = static_cast<double>(written) / static_cast<double>(table_rows);
            progress_.rows_written = static_cast<std::uint64_t>(share * static_cast<double>(progress_.rows_read));
            report();
          });
    }
    for (DatabaseLoad& load : loads) {
      load.advance_sequences();
    }
    commit(loads);
  }

  static void commit(std::list<DatabaseLoad>& loads) {
    std::string committed;
    for (; !loads.empty(); loads.pop_front()) {
      try {
        loads.front().commit();
      } catch (const Error& error) {
        if (committed.empty()) {
          throw;
        }
        throw InDoubt(fmt::format("the load is committed in {}, but then failed in {}: {}", committed,
                                  loads.front().name(), error.what()));
      }
      committed += (committed.empty() ? "" : ", ") + loads.front().name();
    }
  }

  detail::Engine& engine_;
  const LoadOptions& options_;
  detail::Staging staging_;
  detail::DataFindings findings_;
  LoadProgress progress_;
};

}  // namespace

std::uint64_t load_data(Database& database, const std::vector<DataFile>& files, const LoadOptions& options) {
  return Load(database, options).run(files);
}

}  // namespace attune
