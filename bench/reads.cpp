// Reads that go to the database, against plain libpq.
#include "bench/world.hpp"

namespace attune::bench {
namespace {

constexpr int fetched_customers = 10'000;

void raw_copy_out(benchmark::State& state, const World& world) {
  const RawPostgres raw(world.url);
  for ([[maybe_unused]] auto step : state) {
    raw.run("COPY account TO STDOUT (FORMAT binary)");
    for (char* row = nullptr; PQgetCopyData(raw.get(), &row, 0) > 0;) {
      PQfreemem(row);
    }
    raw.finish_copy();
  }
}

void full_load(benchmark::State& state, const World& world) {
  Options options = world.options(CacheType::full);
  options.managers[0].classes[0].options.load_on_startup = false;
  for ([[maybe_unused]] auto step : state) {
    state.PauseTiming();
    std::optional<Database> db = open(options, measured::model());
    state.ResumeTiming();
    benchmark::DoNotOptimize(db->get<measured::Account>(1));
    state.PauseTiming();
    db.reset();
    state.ResumeTiming();
  }
}

void raw_select(benchmark::State& state, const World& world) {
  const RawPostgres raw(world.url);
  raw.prepare("select", "SELECT id, customer_id, name, type, balance FROM account WHERE id = $1");
  cycle_through(state, scattered(world.accounts, world.accounts),
                [&](int id) { return *PQgetvalue(raw.run_prepared("select", binary(id)).get(), 0, 4); });
}

void miss(benchmark::State& state, const World& world) {
  Database db = world.open_database();
  cycle_through(state, scattered(world.accounts, world.accounts),
                [&](int id) { return db.find<measured::Account>(id)->balance(); });
  if (db.stats().hits != 0) {
    state.SkipWithError("some reads were hits");
  }
}

void raw_two_queries(benchmark::State& state, const World& world) {
  const RawPostgres raw(world.url);
  raw.prepare("customers", "SELECT id, name FROM customer WHERE id < $1");
  raw.prepare("accounts",
              "SELECT id, customer_id, name, type, balance FROM account WHERE customer_id = ANY ($1::int[])");
  for ([[maybe_unused]] auto step : state) {
    const auto customers = raw.run_prepared("customers", binary(fetched_customers));
    constexpr int int4_type = 23;
    std::array<std::uint32_t, 5 + 2 * fetched_customers> ids{binary(1), 0, binary(int4_type), binary(fetched_customers),
                                                             binary(1)};
    for (std::size_t row = 0; row < fetched_customers; ++row) {
      ids[5 + 2 * row] = binary(4);
      std::memcpy(&ids[6 + 2 * row], PQgetvalue(customers.get(), static_cast<int>(row), 0), 4);
    }
    benchmark::DoNotOptimize(PQntuples(raw.run_prepared("accounts", ids).get()));
  }
}

void deep_fetch(benchmark::State& state, const World& world) {
  using measured::CustomerFinder;
  Database db = world.open_database();
  for ([[maybe_unused]] auto step : state) {
    auto customers = std::optional(db.query<measured::Customer>()
                                       .where(CustomerFinder::id < fetched_customers)
                                       .fetch(CustomerFinder::accounts)
                                       .list());
    state.PauseTiming();
    customers.reset();
    db.clear_cache();
    state.ResumeTiming();
  }
}

}  // namespace

void declare_reads(const World& world) {
  constexpr int look_ups = 10'000;
  declare("raw/copy_out", [&](benchmark::State& state) { raw_copy_out(state, world); })->Iterations(1);
  declare("full_load", [&](benchmark::State& state) { full_load(state, world); })->Iterations(1);
  declare("raw/select", [&](benchmark::State& state) { raw_select(state, world); })->Iterations(look_ups);
  declare("miss", [&](benchmark::State& state) { miss(state, world); })->Iterations(look_ups);
  declare("raw/two_queries", [&](benchmark::State& state) { raw_two_queries(state, world); })->Iterations(3);
  declare("deep_fetch", [&](benchmark::State& state) { deep_fetch(state, world); })->Iterations(3);
}

}  // namespace attune::bench
