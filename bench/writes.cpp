// Transactions, against plain libpq on a table without triggers.
#include <fmt/core.h>

#include <bit>

#include "bench/world.hpp"

namespace attune::bench {
namespace {

constexpr int inserted_rows = 100'000;

std::vector<measured::AccountData> new_accounts(const World& world) {
  std::vector<measured::AccountData> accounts;
  for (int id = world.accounts; id < world.accounts + inserted_rows; ++id) {
    accounts.push_back({.id = id,
                        .customer_id = id / accounts_per_customer,
                        .name = fmt::format("account {:08}", id),
                        .type = "checking",
                        .balance = 1});
  }
  return accounts;
}

void remove_new_accounts(const World& world, std::string_view table) {
  const RawPostgres raw(world.url);
  raw.run(fmt::format("DELETE FROM {} WHERE id >= {}", table, world.accounts));
  raw.run(fmt::format("VACUUM (INDEX_CLEANUP ON) {}", table));
}

template <class T>
std::string_view bytes_in(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

void raw_copy_in(benchmark::State& state, const World& world) {
  using namespace std::string_view_literals;
  const RawPostgres raw(world.url);
  const auto accounts = new_accounts(world);
  for ([[maybe_unused]] auto step : state) {
    raw.run("COPY plain_account FROM STDIN (FORMAT binary)");
    std::string data("PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0"sv);
    const auto add = [&](std::string_view field) {
      data.append(bytes_in(binary(static_cast<int>(field.size())))).append(field);
    };
    for (const measured::AccountData& account : accounts) {
      data += "\0\5"sv;
      add(bytes_in(binary(account.id)));
      add(bytes_in(binary(account.customer_id)));
      add(account.name);
      add(account.type);
      add(bytes_in(htobe64(std::bit_cast<std::uint64_t>(account.balance))));
      PQputCopyData(raw.get(), data.data(), static_cast<int>(data.size()));
      data.clear();
    }
    PQputCopyEnd(raw.get(), nullptr);
    raw.finish_copy();
  }
  remove_new_accounts(world, "plain_account");
}

void insert_many(benchmark::State& state, const World& world) {
  Database db = world.open_database();
  const auto accounts = new_accounts(world);
  for ([[maybe_unused]] auto step : state) {
    db.transact([&](Transaction& tx) { tx.insert_all(accounts); });
  }
  remove_new_accounts(world, "account");
}

void raw_transaction(benchmark::State& state, const World& world) {
  const RawPostgres raw(world.url);
  raw.prepare("select", "SELECT id, customer_id, name, type, balance FROM plain_account WHERE id = $1");
  raw.prepare("update", "UPDATE plain_account SET balance = $2 WHERE id = $1");
  cycle_through(state, scattered(position_count, world.accounts), [&](int id) {
    raw.run("BEGIN ISOLATION LEVEL SERIALIZABLE");
    std::uint64_t balance = 0;
    std::memcpy(&balance, PQgetvalue(raw.run_prepared("select", binary(id)).get(), 0, 4), sizeof balance);
    raw.run_prepared("update", binary(id),
                     htobe64(std::bit_cast<std::uint64_t>(std::bit_cast<double>(be64toh(balance)) + 1)));
    raw.run("COMMIT");
    return balance;
  });
}

void change_one_row(benchmark::State& state, const World& world) {
  Database db = world.open_database();
  cycle_through(state, scattered(position_count, world.accounts), [&](int id) {
    return db.transact([&](Transaction& tx) {
      auto account = tx.edit<measured::Account>(id);
      account.set_balance(account.balance() + 1);
      return account.balance();
    });
  });
}

void increment_position(benchmark::State& state, const World& world) {
  Database db = world.open_database();
  cycle_through(state, scattered(position_count, position_count), [&](int id) {
    return db.transact([&](Transaction& tx) {
      return tx.edit<measured::Position>(id, as_of(mid_january)).increment_quantity(1).quantity();
    });
  });
}

}  // namespace

void declare_writes(const World& world) {
  constexpr int transactions = 2000;
  declare("raw/transaction", [&](benchmark::State& state) { raw_transaction(state, world); })->Iterations(transactions);
  declare("transaction", [&](benchmark::State& state) { change_one_row(state, world); })->Iterations(transactions);
  declare("increment", [&](benchmark::State& state) { increment_position(state, world); })->Iterations(transactions);
  declare("raw/copy_in", [&](benchmark::State& state) { raw_copy_in(state, world); })->Iterations(1);
  declare("insert", [&](benchmark::State& state) { insert_many(state, world); })->Iterations(1);
}

}  // namespace attune::bench
