// The baselines through libpq: prepared statements, binary values and COPY.
#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "bench/baselines/raw_database.hpp"
#include "bench/baselines/raw_postgres.hpp"
#include "bench/timing.hpp"

namespace attune::bench {
namespace {

class PostgresBaselines final : public RawDatabase {
 public:
  explicit PostgresBaselines(const std::string& url) : raw_(url) {}

  void run(const std::string& sql) override { raw_.run(sql); }
  double number(const std::string& query) override {
    const auto result = raw_.run(query);
    require(PQntuples(result.get()) > 0, "a query gave no row");
    return std::stod(PQgetvalue(result.get(), 0, 0));
  }

  void time_query(benchmark::State& state, const std::string& sql, const std::vector<int>& arguments) override {
    raw_.prepare("query", sql.c_str());
    cycle_through(state, arguments,
                  [&](int argument) { return PQntuples(raw_.run_prepared("query", binary(argument)).get()); });
  }

  void time_reading_all(benchmark::State& state) override {
    for ([[maybe_unused]] auto step : state) {
      raw_.run("COPY account TO STDOUT (FORMAT binary)");
      for (char* row = nullptr; PQgetCopyData(raw_.get(), &row, 0) > 0;) {
        PQfreemem(row);
      }
      raw_.finish_copy();
    }
  }

  void time_selects(benchmark::State& state, const std::vector<int>& keys) override {
    raw_.prepare("select", select_from("account").c_str());
    cycle_through(state, keys,
                  [&](int id) { return *PQgetvalue(raw_.run_prepared("select", binary(id)).get(), 0, 4); });
  }

  void time_two_queries(benchmark::State& state) override {
    raw_.prepare("customers", "SELECT id, name FROM customer WHERE id < $1");
    raw_.prepare("accounts",
                 "SELECT id, customer_id, name, type, balance FROM account WHERE customer_id = ANY ($1::int[])");
    for ([[maybe_unused]] auto step : state) {
      const auto customers = raw_.run_prepared("customers", binary(fetched_customers));
      constexpr int int4_type = 23;
      std::array<std::uint32_t, 5 + 2 * fetched_customers> ids{binary(1), 0, binary(int4_type),
                                                               binary(fetched_customers), binary(1)};
      for (std::size_t row = 0; row < fetched_customers; ++row) {
        ids[5 + 2 * row] = binary(4);
        std::memcpy(&ids[6 + 2 * row], PQgetvalue(customers.get(), static_cast<int>(row), 0), 4);
      }
      benchmark::DoNotOptimize(PQntuples(raw_.run_prepared("accounts", ids).get()));
    }
  }

  void time_inserting(benchmark::State& state, const std::vector<measured::AccountData>& accounts) override {
    using namespace std::string_view_literals;
    for ([[maybe_unused]] auto step : state) {
      raw_.run("COPY plain_account FROM STDIN (FORMAT binary)");
      std::string data("PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0"sv);
      const auto add = [&](std::string_view field) {
        data.append(bytes_of(binary(static_cast<int>(field.size())))).append(field);
      };
      for (const measured::AccountData& account : accounts) {
        data += "\0\5"sv;
        add(bytes_of(binary(account.id)));
        add(bytes_of(binary(account.customer_id)));
        add(account.name);
        add(account.type);
        add(bytes_of(htobe64(std::bit_cast<std::uint64_t>(account.balance))));
        PQputCopyData(raw_.get(), data.data(), static_cast<int>(data.size()));
        data.clear();
      }
      PQputCopyEnd(raw_.get(), nullptr);
      raw_.finish_copy();
    }
  }

  void time_transactions(benchmark::State& state, const std::string& table, const std::vector<int>& keys) override {
    raw_.prepare("select", select_from(table).c_str());
    raw_.prepare("update", fmt::format("UPDATE {} SET balance = $2 WHERE id = $1", table).c_str());
    cycle_through(state, keys, [&](int id) {
      raw_.run("BEGIN ISOLATION LEVEL SERIALIZABLE");
      std::uint64_t balance = 0;
      std::memcpy(&balance, PQgetvalue(raw_.run_prepared("select", binary(id)).get(), 0, 4), sizeof balance);
      raw_.run_prepared("update", binary(id),
                        htobe64(std::bit_cast<std::uint64_t>(std::bit_cast<double>(be64toh(balance)) + 1)));
      raw_.run("COMMIT");
      return balance;
    });
  }

  void time_updates(benchmark::State& state, const std::string& table, const std::vector<int>& keys) override {
    raw_.prepare("update", fmt::format("UPDATE {} SET balance = balance + 1 WHERE id = $1", table).c_str());
    cycle_through(state, keys, [&](int id) { return PQresultStatus(raw_.run_prepared("update", binary(id)).get()); });
  }

 private:
  static std::string select_from(const std::string& table) {
    return fmt::format("SELECT id, customer_id, name, type, balance FROM {} WHERE id = $1", table);
  }

  RawPostgres raw_;
};

}  // namespace

std::unique_ptr<RawDatabase> open_raw_postgres(const std::string& url) {
  return std::make_unique<PostgresBaselines>(url);
}

}  // namespace attune::bench
