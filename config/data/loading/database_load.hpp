// One database's part of a load, as one transaction that rolls back unless it is committed.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/data/loading/foreign_keys.hpp"
#include "config/data/loading/staging.hpp"
#include "core/engine/committer.hpp"

namespace attune::detail {

// Moves the column's sequence, if it has one, past the values that were loaded.
void advance_sequence(Connection& connection, const Placement& placement, const TableName& table,
                      const Attribute& attribute);

class DatabaseLoad {
 public:
  DatabaseLoad(Engine& engine, std::vector<const StagedRows*> rows);
  DatabaseLoad(const DatabaseLoad&) = delete;
  DatabaseLoad& operator=(const DatabaseLoad&) = delete;
  ~DatabaseLoad();

  std::string name() const { return rows_.front()->placement->database().name(); }

  // With `check_now`, what SQLite would check only at the commit is checked too, which takes a scan of the tables.
  void write(const Spool& spool, bool check_now, FunctionRef<void(std::size_t rows)> wrote);
  void advance_sequences();
  void commit();

 private:
  void defer(std::span<const LoadReference> references);
  void check_deferred(std::span<const LoadReference> references);
  void alter_rigid(std::span<const LoadReference> references, std::string_view how);
  std::int64_t count_sqlite_orphans(const TableName& table);
  std::size_t write_piece(const StagedRows& rows, std::vector<Value> stored);
  void insert(const StagedRows& rows, std::span<const Value> cells);
  void blame(const StagedRows& rows, std::span<const Value> lines, std::span<const Value> cells);
  std::string files() const;

  std::vector<const StagedRows*> rows_;
  std::vector<TableName> tables_;
  ConnectionHandle connection_;
  bool postgres_;
  std::optional<Committer> committer_;
};

}  // namespace attune::detail
