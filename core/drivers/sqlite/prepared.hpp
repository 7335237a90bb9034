// A compiled SQLite statement. One thread uses it at a time.
#pragma once

#include <sqlite3.h>

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "core/drivers/sqlite/handle.hpp"
#include "core/drivers/sqlite/row_feed.hpp"
#include "core/drivers/sqlite/storage.hpp"

namespace attune::detail {

class SqlitePrepared {
 public:
  // Compiles the first statement in `sql`, and removes it from there.
  SqlitePrepared(SqliteHandle& handle, std::string_view& sql);

  bool empty() const { return statement_ == nullptr; }  // there were only spaces and comments
  std::string_view text() const { return empty() ? "" : sqlite3_sql(statement_.get()); }
  bool writes() const { return sqlite3_stmt_readonly(statement_.get()) == 0; }
  bool rolls_back() const { return rolls_back_; }
  bool changes_schema() const { return changes_schema_; }  // or may

  // The values have to last until reset().
  void bind(std::span<const Parameter> parameters);
  void bind(std::span<const Value> values);
  void bind(RowFeed& feed, std::span<const Value> others);
  const ResultRow* step();  // null at the end
  void reset() noexcept;

 private:
  struct Finalize {
    void operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }
  };

  void bind_each(std::size_t given, FunctionRef<int(int index, std::size_t position)> bind_one);

  SqliteHandle& handle_;
  std::unique_ptr<sqlite3_stmt, Finalize> statement_;
  SqliteRow row_;
  bool rolls_back_ = false;
  bool changes_schema_ = false;
  std::vector<std::size_t> positions_;  // SQLite numbers $2 first if it appears first
};

}  // namespace attune::detail
