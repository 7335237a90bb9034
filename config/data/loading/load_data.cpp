#include <list>
#include <map>

#include "attune/data_files.hpp"
#include "config/data/loading/commit_in_turn.hpp"
#include "config/data/loading/database_load.hpp"
#include "config/data/loading/file_reader.hpp"
#include "core/engine/engine.hpp"

namespace attune {
namespace {

using detail::DatabaseLoad;
using detail::StagedRows;

class Load {
 public:
  Load(Database& database, const LoadOptions& options)
      : engine_(database.engine()), reader_(engine_, options), staging_(engine_.topology()) {}

  std::uint64_t run(const std::vector<DataFile>& files) {
    reader_.read(
        files, [this](const DataFile& file, detail::DataRow& row) { staging_.add(file, row); }, [](const DataFile&) {});
    staging_.finish();
    write();
    return reader_.rows_read();
  }

 private:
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
            reader_.report_written(static_cast<std::uint64_t>(share * static_cast<double>(reader_.rows_read())));
          });
    }
    for (DatabaseLoad& load : loads) {
      load.advance_sequences();
    }
    detail::commit_in_turn(loads);
  }

  detail::Engine& engine_;
  detail::FileReader reader_;
  detail::Staging staging_;
};

}  // namespace

std::uint64_t load_data(Database& database, const std::vector<DataFile>& files, const LoadOptions& options) {
  return Load(database, options).run(files);
}

}  // namespace attune
