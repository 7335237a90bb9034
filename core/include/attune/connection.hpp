// One connection to SQLite or PostgreSQL. One thread uses it at a time.
//
// Failures are thrown as: a retryable Conflict (serialization, deadlock, a busy SQLite file); a Conflict (a unique
// constraint); Unavailable (no connection, a time-out); InDoubt (commit only); and otherwise Invalid.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "attune/function_ref.hpp"
#include "attune/loggers.hpp"
#include "attune/value.hpp"

namespace attune {

enum class Dialect { sqlite, postgres };

// Many values of one type as one parameter: a PostgreSQL array, or an argument of SQLite's attune_arrays().
struct ValueArray {
  Type type = Type::int64;
  std::vector<Value> values{};
};

using Parameter = std::variant<Value, ValueArray>;

// Parameters are written $1, $2 and so on, on both databases. A statement is prepared once per connection.
struct Statement {
  std::string text{};
  std::vector<Parameter> parameters{};
};

// What it returns is valid until the next row is read.
class ResultRow {
 public:
  virtual ~ResultRow() = default;
  virtual std::size_t size() const = 0;
  virtual std::string_view name(std::size_t column) const = 0;
  // Null, or a value of the type. Throws Invalid if the stored value is not one.
  virtual ValueView get(std::size_t column, Type type) const = 0;
  // In the type that the database gave.
  virtual ValueView get(std::size_t column) const = 0;
};

// Holds a bounded number of rows, and keeps its connection busy until it is destroyed, which may be early.
class ResultStream {
 public:
  virtual ~ResultStream() = default;
  virtual const ResultRow* next() = 0;  // null at the end
};

enum class Isolation { serializable, repeatable_read, read_committed };

struct BeginOptions {
  Isolation isolation = Isolation::serializable;
  bool read_only = false;                // otherwise SQLite takes its write lock at once
  std::chrono::milliseconds timeout{0};  // for the whole transaction, enforced in the database too; 0 is none
};

// Names as the database's catalog has them. An empty schema is the connection's default.
struct TableName {
  std::string schema{};
  std::string name{};
  friend std::strong_ordering operator<=>(const TableName&, const TableName&) = default;
};

class Connection {
 public:
  virtual ~Connection() = default;

  virtual Dialect dialect() const = 0;
  virtual bool usable() = 0;  // false once the connection is known to be lost; asks the server nothing
  virtual bool in_transaction() const = 0;

  virtual void query(const Statement& statement, FunctionRef<void(const ResultRow&)> each_row) = 0;
  virtual std::unique_ptr<ResultStream> stream(const Statement& statement) = 0;
  virtual std::uint64_t execute(const Statement& statement) = 0;  // the number of rows changed
  // In order and in as few round trips as the database allows. For use inside a transaction.
  virtual std::vector<std::uint64_t> execute_batch(std::span<const Statement> statements) = 0;
  // Likewise for statements that give rows, each of which comes with the position of its statement.
  virtual void query_batch(std::span<const Statement> statements,
                           FunctionRef<void(std::size_t, const ResultRow&)> each_row) {
    for (std::size_t at = 0; at < statements.size(); ++at) {
      query(statements[at], [&](const ResultRow& row) { each_row(at, row); });
    }
  }
  virtual void execute_script(const std::string& sql) = 0;  // several statements, without parameters
  // `cells` holds one row after another. For use inside a transaction.
  virtual void insert_rows(const TableName& table, std::span<const std::string> columns,
                           std::span<const Value> cells) = 0;

  virtual void begin(const BeginOptions& options) = 0;
  // Throws unless the transaction committed. If the connection is lost meanwhile, it finds out what happened
  // where PostgreSQL can tell, and otherwise throws InDoubt.
  virtual void commit() = 0;
  virtual void rollback() noexcept = 0;
};

struct ConnectOptions {
  std::chrono::milliseconds timeout{5000};  // to connect, and to wait for a busy SQLite file
  // For a statement outside a transaction, even if the server has gone silent; 0 is none.
  std::chrono::milliseconds statement_timeout{60'000};
  bool create = false;  // a missing SQLite file
  bool read_only = false;
  Loggers loggers{};
};

// URLs are "sqlite:PATH" and libpq's "postgresql://...".
std::unique_ptr<Connection> connect(const std::string& url, const ConnectOptions& options = {});
Dialect dialect_of(std::string_view url);
std::string without_password(std::string_view url);

}  // namespace attune
