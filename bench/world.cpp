#include "bench/world.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace attune::bench {
namespace {

void add_accounts(RawDatabase& raw, const World& world) {
  raw.run(fmt::format(R"(
    INSERT INTO account SELECT i, i / {}, 'account ' || substr(CAST(1000000000 + i AS text), 3),
      CASE i % 2 WHEN 0 THEN 'savings' ELSE 'checking' END, i FROM {})",
                      accounts_per_customer, numbers_below(world.accounts, world)));
}

void add_plain_accounts(RawDatabase& raw, const World& world) {
  raw.run(world.on_sqlite() ? R"(
    CREATE TABLE plain_account (id INTEGER NOT NULL PRIMARY KEY, customer_id INTEGER NOT NULL, name TEXT NOT NULL,
                                type TEXT NOT NULL, balance REAL NOT NULL);
    CREATE INDEX plain_by_customer ON plain_account (customer_id))"
                            : "CREATE TABLE plain_account (LIKE account INCLUDING ALL)");
  raw.run("INSERT INTO plain_account SELECT * FROM account");
}

void add_other_classes(RawDatabase& raw, const World& world) {
  raw.run("INSERT INTO customer SELECT i, 'customer ' || i FROM " +
          numbers_below(std::max(world.accounts / accounts_per_customer, fetched_customers), world));
  const auto moment = [&](std::string_view text) {
    return fmt::format("{}'{}'", world.on_sqlite() ? "" : "timestamp ", text);
  };
  raw.run(fmt::format(R"(
    INSERT INTO holding (id, quantity, from_z, thru_z, in_z, out_z) SELECT i, 100, versions.* FROM {0},
      (VALUES ({1}, {3}, {1}, {2}), ({1}, {2}, {2}, {3}), ({2}, {3}, {2}, {3})) versions)",
                      numbers_below(position_count, world), moment("2020-01-01 00:00:00"),
                      moment("2020-01-10 00:00:00"), moment("9999-12-01 23:59:00")));
}

}  // namespace

std::string numbers_below(int limit, const World& world) {
  if (world.on_sqlite()) {
    return fmt::format("(WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n LIMIT {}) SELECT i FROM n)",
                       limit);
  }
  return fmt::format("(SELECT generate_series(0, {} - 1) AS i) numbers", limit);
}

Options World::options(CacheType cache) const {
  Options made{.mode = mode};
  ConnectionManager& manager = made.managers.emplace_back();
  manager.shards.unsharded.url = url;
  manager.classes = {{"Account", {.cache = cache, .cache_bytes = std::size_t{64} << 30U}}, {"Customer"}, {"Position"}};
  return made;
}

std::unique_ptr<RawDatabase> World::raw() const {
  return on_sqlite() ? open_raw_sqlite(url.substr(url.find(':') + 1)) : open_raw_postgres(url);
}

void World::fill() const {
  if (fill_otherwise) {
    fill_otherwise(*this);
    return;
  }
  Options wanted = options();
  wanted.mode = Mode::local;  // so that the triggers come after the rows
  init(wanted, measured::model());
  const auto connection = raw();
  add_accounts(*connection, *this);
  if (with_plain_accounts) {
    add_plain_accounts(*connection, *this);
  }
  if (with_other_classes) {
    add_other_classes(*connection, *this);
  }
  wanted.mode = mode;
  if (mode == Mode::strict) {
    wanted.notify.servers = {"127.0.0.1:1"};  // the mode asks for one, though `init` does not connect
  }
  init(wanted, measured::model());
  connection->run(on_sqlite() ? "ANALYZE" : "VACUUM ANALYZE");
  connection->run(on_sqlite() ? "PRAGMA wal_checkpoint(TRUNCATE)" : "CHECKPOINT");
}

// A list's rows are kept by key too, and a write to the table then drops the lists.
void cache_all_accounts(Database& db, const World& world, CacheType cache) {
  using measured::AccountFinder;
  for (int first = 0; cache == CacheType::partial && first < world.accounts; first += 1000) {
    benchmark::DoNotOptimize(
        db.query<measured::Account>().where(AccountFinder::id >= first && AccountFinder::id < first + 1000).list());
  }
  add_to_balance(db, 0);
  for (int id = 0; id < world.accounts; ++id) {
    benchmark::DoNotOptimize(db.get<measured::Account>(id));
  }
}

double add_to_balance(Database& db, int id) {
  return db.transact([&](Transaction& tx) {
    auto account = tx.edit<measured::Account>(id);
    account.set_balance(account.balance() + 1);
    return account.balance();
  });
}

}  // namespace attune::bench
