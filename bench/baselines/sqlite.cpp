// The baselines through SQLite's C API: prepared statements, on a connection without a mutex.
#include <fmt/core.h>
#include <sqlite3.h>

#include "bench/baselines/raw_database.hpp"
#include "bench/timing.hpp"

namespace attune::bench {
namespace {

constexpr int busy_milliseconds = 10'000;

void check_sqlite(sqlite3* connection, int code) {
  if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE) {
    throw std::runtime_error(sqlite3_errmsg(connection));
  }
}

class SqliteStatement {
 public:
  SqliteStatement(sqlite3* connection, const std::string& sql) : statement_(nullptr, sqlite3_finalize) {
    sqlite3_stmt* prepared = nullptr;
    check_sqlite(connection, sqlite3_prepare_v2(connection, sql.c_str(), -1, &prepared, nullptr));
    statement_.reset(prepared);
  }

  template <class Each, class... Parameter>
  void for_each_row(const Each& each, const Parameter&... parameters) {
    [[maybe_unused]] int position = 0;
    (bind(++position, parameters), ...);
    while (sqlite3_step(get()) == SQLITE_ROW) {
      each(get());
    }
    check_sqlite(sqlite3_db_handle(get()), sqlite3_reset(get()));
  }

  template <class... Parameter>
  int run(const Parameter&... parameters) {
    for_each_row([](sqlite3_stmt*) {}, parameters...);
    return sqlite3_changes(sqlite3_db_handle(get()));
  }

 private:
  sqlite3_stmt* get() const { return statement_.get(); }
  void bind(int position, int value) { sqlite3_bind_int(get(), position, value); }
  void bind(int position, double value) { sqlite3_bind_double(get(), position, value); }
  void bind(int position, const std::string& value) {
    sqlite3_bind_text(get(), position, value.data(), static_cast<int>(value.size()), nullptr);
  }

  std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> statement_;
};

// Takes every column, as a server would send them, and gives the balance.
double read_account(sqlite3_stmt* row) {
  benchmark::DoNotOptimize(sqlite3_column_int(row, 0));
  benchmark::DoNotOptimize(sqlite3_column_int(row, 1));
  benchmark::DoNotOptimize(sqlite3_column_text(row, 2));
  benchmark::DoNotOptimize(sqlite3_column_text(row, 3));
  return sqlite3_column_double(row, 4);
}

void read_every_column(sqlite3_stmt* row) {
  for (int column = 0, count = sqlite3_column_count(row); column < count; ++column) {
    if (sqlite3_column_type(row, column) == SQLITE_TEXT) {
      benchmark::DoNotOptimize(sqlite3_column_text(row, column));
    } else {
      benchmark::DoNotOptimize(sqlite3_column_int64(row, column));
    }
  }
}

double read_balance(SqliteStatement& select, int id) {
  double balance = -1;
  select.for_each_row([&](sqlite3_stmt* row) { balance = read_account(row); }, id);
  require(balance >= 0, "an account is missing");
  return balance;
}

class SqliteBaselines final : public RawDatabase {
 public:
  explicit SqliteBaselines(const std::string& path) : connection_(nullptr, sqlite3_close) {
    sqlite3* opened = nullptr;
    const int code = sqlite3_open_v2(path.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
    connection_.reset(opened);
    check_sqlite(opened, code);
    sqlite3_busy_timeout(opened, busy_milliseconds);
  }

  void run(const std::string& sql) override {
    check_sqlite(connection_.get(), sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
  }
  double number(const std::string& query) override {
    std::optional<double> value;
    prepare(query).for_each_row([&](sqlite3_stmt* row) { value = sqlite3_column_double(row, 0); });
    require(value.has_value(), "a query gave no row");
    return *value;
  }

  void time_query(benchmark::State& state, const std::string& sql, const std::vector<int>& arguments) override {
    SqliteStatement query = prepare(sql);
    cycle_through(state, arguments, [&](int argument) {
      query.for_each_row(read_every_column, argument);
      return argument;
    });
  }

  void time_reading_all(benchmark::State& state) override {
    SqliteStatement all = select_from("account");
    for ([[maybe_unused]] auto step : state) {
      all.for_each_row(read_account);
    }
  }

  void time_selects(benchmark::State& state, const std::vector<int>& keys) override {
    SqliteStatement select = select_from("account WHERE id = ?");
    cycle_through(state, keys, [&](int id) { return read_balance(select, id); });
  }

  // SQLite has no array parameters, and no round trips that they would save.
  void time_two_queries(benchmark::State& state) override {
    SqliteStatement customers = prepare("SELECT id, name FROM customer WHERE id < ?");
    SqliteStatement accounts = select_from("account WHERE customer_id = ?");
    for ([[maybe_unused]] auto step : state) {
      customers.for_each_row(
          [&](sqlite3_stmt* customer) {
            benchmark::DoNotOptimize(sqlite3_column_text(customer, 1));
            accounts.for_each_row(read_account, sqlite3_column_int(customer, 0));
          },
          fetched_customers);
    }
  }

  void time_inserting(benchmark::State& state, const std::vector<measured::AccountData>& accounts) override {
    SqliteStatement insert =
        prepare("INSERT INTO plain_account (id, customer_id, name, type, balance) VALUES (?, ?, ?, ?, ?)");
    for ([[maybe_unused]] auto step : state) {
      run("BEGIN IMMEDIATE");
      for (const measured::AccountData& account : accounts) {
        insert.run(account.id, account.customer_id, account.name, account.type, account.balance);
      }
      run("COMMIT");
    }
  }

  void time_transactions(benchmark::State& state, const std::string& table, const std::vector<int>& keys) override {
    SqliteStatement begin = prepare("BEGIN IMMEDIATE");
    SqliteStatement select = select_from(table + " WHERE id = ?");
    SqliteStatement update = prepare(fmt::format("UPDATE {} SET balance = ? WHERE id = ?", table));
    SqliteStatement commit = prepare("COMMIT");
    cycle_through(state, keys, [&](int id) {
      begin.run();
      update.run(read_balance(select, id) + 1, id);
      return commit.run();
    });
  }

  void time_updates(benchmark::State& state, const std::string& table, const std::vector<int>& keys) override {
    SqliteStatement update = prepare(fmt::format("UPDATE {} SET balance = balance + 1 WHERE id = ?", table));
    cycle_through(state, keys, [&](int id) { return update.run(id); });
  }

 private:
  SqliteStatement prepare(const std::string& sql) const { return {connection_.get(), sql}; }
  SqliteStatement select_from(const std::string& rest) const {
    return prepare("SELECT id, customer_id, name, type, balance FROM " + rest);
  }

  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> connection_;
};

int open_without_syncing(sqlite3* connection, char** /*error*/, const sqlite3_api_routines* /*routines*/) {
  sqlite3_busy_timeout(connection, busy_milliseconds);  // the pragma reads the schema
  return sqlite3_exec(connection, "PRAGMA synchronous = OFF", nullptr, nullptr, nullptr);
}

}  // namespace

std::unique_ptr<RawDatabase> open_raw_sqlite(const std::string& path) {
  return std::make_unique<SqliteBaselines>(path);
}

void turn_off_sqlite_syncing() {
  require(sqlite3_auto_extension(reinterpret_cast<void (*)()>(open_without_syncing)) == SQLITE_OK,
          "SQLite takes no extension");
}

}  // namespace attune::bench
