#include "core/drivers/session_variable.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

bool sets_variable(const Connection& connection, const Binding* binding) {
  return binding != nullptr && !binding->variable.empty() && connection.dialect() == Dialect::postgres;
}

// To its user, a transaction that it has begun by itself is none.
class ConnectionWithVariable final : public Connection {
 public:
  ConnectionWithVariable(ConnectionHandle inner, Binding binding, std::chrono::milliseconds timeout)
      : inner_(std::move(inner)), binding_(std::move(binding)), timeout_(timeout) {}
  ConnectionWithVariable(const ConnectionWithVariable&) = delete;
  ConnectionWithVariable& operator=(const ConnectionWithVariable&) = delete;
  ~ConnectionWithVariable() override { inner_->rollback(); }

  Dialect dialect() const override { return inner_->dialect(); }
  bool usable() override { return inner_->usable(); }
  bool in_transaction() const override { return !is_own_transaction_ && inner_->in_transaction(); }
  void query(const Statement& statement, FunctionRef<void(const ResultRow&)> each_row) override {
    ready(timeout_).query(statement, each_row);
  }
  std::unique_ptr<ResultStream> stream(const Statement& statement) override { return ready({}).stream(statement); }
  std::uint64_t execute(const Statement& statement) override { return ready(timeout_).execute(statement); }
  std::vector<std::uint64_t> execute_batch(std::span<const Statement> statements) override {
    return ready(timeout_).execute_batch(statements);
  }
  void execute_script(const std::string& sql) override { ready(timeout_).execute_script(sql); }
  void insert_rows(const TableName& table, std::span<const std::string> columns,
                   std::span<const Value> cells) override {
    ready(timeout_).insert_rows(table, columns, cells);
  }
  void begin(const BeginOptions& options) override {
    if (std::exchange(is_own_transaction_, false)) {
      inner_->rollback();
    }
    inner_->begin(options);
    set_session_variable(*inner_, &binding_);
  }
  void commit() override { inner_->commit(); }
  void rollback() noexcept override { inner_->rollback(); }

 private:
  Connection& ready(std::chrono::milliseconds timeout) {
    using std::chrono::milliseconds;
    if (!inner_->in_transaction()) {
      const DriverDeadline deadline = CallLimits::deadline_within(timeout);
      const milliseconds left =
          deadline == no_deadline
              ? milliseconds(0)
              : std::max(milliseconds(1), std::chrono::ceil<milliseconds>(deadline - DriverClock::now()));
      begin({.isolation = Isolation::read_committed, .read_only = true, .timeout = left});
      is_own_transaction_ = true;
    }
    return *inner_;
  }

  ConnectionHandle inner_;
  Binding binding_;
  std::chrono::milliseconds timeout_;
  bool is_own_transaction_ = false;
};

}  // namespace

void require_variable_name(const std::string& name) {
  const std::vector<std::string> parts = absl::StrSplit(name, '.');
  const auto is_word = [](const std::string& part) {
    return !part.empty() && !absl::ascii_isdigit(static_cast<unsigned char>(part.front())) &&
           std::ranges::all_of(part, [](unsigned char letter) { return absl::ascii_isalnum(letter) || letter == '_'; });
  };
  if (parts.size() < 2 || !std::ranges::all_of(parts, is_word)) {
    throw Invalid(fmt::format(
        "'{:.80}' is no name for a variable: it takes words with a dot between them, as in app.tenant", name));
  }
}

// Unlike set_config, this takes no snapshot.
void set_session_variable(Connection& in_transaction, const Binding* binding) {
  if (sets_variable(in_transaction, binding)) {
    in_transaction.execute_script(
        fmt::format("SET LOCAL {} = {}", quote_name(binding->variable), quote_text(to_text(binding->source))));
  }
}

ConnectionHandle with_session_variable(ConnectionHandle connection, const Binding* binding,
                                       std::chrono::milliseconds timeout) {
  if (!sets_variable(*connection, binding)) {
    return connection;
  }
  return {new ConnectionWithVariable(std::move(connection), *binding, timeout), std::default_delete<Connection>()};
}

}  // namespace attune::detail
