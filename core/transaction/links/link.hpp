// A transaction's connection to one database. It remembers any failure, whoever catches it, so that the transaction
// cannot commit afterwards. Once closed it throws Invalid, so a cursor that is left over reaches no pooled connection.
#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "attune/connection_source.hpp"
#include "attune/error.hpp"
#include "core/drivers/streamed_inserts.hpp"
#include "core/engine/committer.hpp"

namespace attune::detail {

class Link final : public Connection, public StreamedInserts {
 public:
  Link(ConnectionSource& database, ConnectionHandle connection)
      : database_(database), connection_(std::move(connection)) {}

  ConnectionSource& database() const { return database_; }
  Dialect dialect() const override { return database_.dialect(); }
  bool usable() override { return connection_ && connection_->usable(); }
  bool in_transaction() const override { return connection_ != nullptr; }

  void query(const Statement& statement, FunctionRef<void(const ResultRow&)> each_row) override;
  std::unique_ptr<ResultStream> stream(const Statement& statement) override;
  std::uint64_t execute(const Statement& statement) override;
  std::vector<std::uint64_t> execute_batch(std::span<const Statement> statements) override;
  void query_batch(std::span<const Statement> statements,
                   FunctionRef<void(std::size_t, const ResultRow&)> each_row) override;
  void execute_script(const std::string& sql) override;
  void insert_rows(const TableName& table, std::span<const std::string> columns, std::span<const Value> cells) override;
  void insert_streamed(const RowsToInsert& rows) override;

  void begin(const BeginOptions& options) override;
  void commit() override;             // and close; a link that only read rows is just closed
  void rollback() noexcept override;  // and close

  void expect_writes();
  bool can_commit_with_writes() const;                // in one round trip
  void commit_with(std::span<const Statement> last);  // and close

  void prepare(const PartName& name);
  void finish_prepared(const PartName& name, Decision decision);  // and close
  std::optional<Announcement> take_announcement() { return std::exchange(announcement_, std::nullopt); }

  void note_raw_sql() { ran_raw_sql_ = true; }  // even a query can have effects, such as a notification
  void start_writing(Engine& engine, const Placement& placement);
  bool writes() const { return committer_.has_value(); }
  bool has_effects() const { return writes() || ran_raw_sql_; }
  Committer& committer() { return *committer_; }

  // Savepoints are made only when the link is used under them.
  void reach_depth(std::size_t depth);
  void release_to(std::size_t depth);
  void roll_back_to(std::size_t depth);  // which also forgets the failure

  const std::exception_ptr& failure() const { return failure_; }
  [[noreturn]] void fail_instead(const Conflict& conflict) {
    failure_ = std::make_exception_ptr(conflict);
    std::rethrow_exception(failure_);
  }
  std::thread::id last_user() const { return last_user_; }

 private:
  class Stream;
  struct OpenStream {
    std::unique_ptr<ResultStream> rows;
    std::size_t depth;
  };

  template <class Action>
  auto watched(Action action);
  void close_streams(std::size_t from_depth) noexcept;

  ConnectionSource& database_;
  ConnectionHandle connection_;
  std::optional<Committer> committer_;
  std::optional<Announcement> announcement_;
  bool ran_raw_sql_ = false;
  std::vector<std::weak_ptr<OpenStream>> streams_;
  std::size_t depth_ = 0;
  std::exception_ptr failure_;
  std::atomic<std::thread::id> last_user_;
};

}  // namespace attune::detail
