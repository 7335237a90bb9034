// A database with change capture, and a reader that keeps its place in the log.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/capture/change_log.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {

using Lines = std::vector<std::string>;

// Each as "table: id=1,owner=7 > id=1,owner=8", or "table: *" for the whole table. Sorted, and without repeats.
Lines describe(const std::vector<detail::Change>& changes);

class Watcher {
 public:
  explicit Watcher(std::string url);

  // Installs or mends capture as init would, adds the table to those that are read, and skips to the log's end.
  void capture(const TableName& table, const Lines& columns = {"id", "owner"}, const std::string& source = {});
  void watch(const TableName& table);
  void reconnect();

  // What changed since the last call. "lost" and "table: fingerprint" stand for those parts of the batch.
  Lines news(detail::CatalogCheck check = detail::CatalogCheck::always);
  detail::TableState state(const TableName& table = {"", "item"});

  void sql(const std::string& script) { connection_->execute_script(script); }
  Connection& connection() { return *connection_; }
  const detail::LogBatch& last() const { return *last_; }
  const std::vector<TableName>& tables() const { return tables_; }

 private:
  std::string url_;
  std::unique_ptr<Connection> connection_;
  detail::LogTail tail_;
  std::vector<TableName> tables_;
  std::optional<detail::LogBatch> last_;
};

inline constexpr const char* item_table =
    "create table item (id int not null primary key, owner int, note text); insert into item values (1, 7, 'a'), "
    "(2, 7, 'b');";

// `item`, captured after `schema` has run.
struct WatchedDatabase : TestDatabase {
  explicit WatchedDatabase(Dialect dialect, const std::string& schema = item_table,
                           const Lines& columns = {"id", "owner"});

  Watcher watcher;
};

std::unique_ptr<Connection> connect_patiently(const std::string& url);

}  // namespace attune::test
