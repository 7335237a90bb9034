#include <asio/bind_cancellation_slot.hpp>
#include <asio/co_spawn.hpp>
#include <asio/thread_pool.hpp>
#include <asio/use_future.hpp>

#include <future>
#include <latch>
#include <thread>

#include "attune/asio.hpp"
#include "attune/attune.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using namespace std::chrono_literals;

// Coroutines are members, since a lambda's captures would not outlive its first suspension.
class Async : public OnBothDatabases {
 protected:
  // Neither a late change nor the end of a lease may turn a hit into a miss.
  Database open_dials() const {
    const auto model = model_of({{"Dial", R"(
        <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
        <Attribute name="level" javaType="int" columnName="LEVEL" nullable="false"/>)"}});
    Options options = options_for(stored.url());
    options.lease = 30s;
    init(options, model);
    stored.sql("INSERT INTO DIAL VALUES (1, 10), (2, 20), (3, 30)");
    return open(options, model);
  }
  // ThreadSanitizer sees the references that a shared future counts, but not those of an exception.
  template <class Result>
  static std::string refusal_in(std::future<Result> call) {
    const std::shared_future<Result> held = call.share();
    return error_of<Unavailable>([&] { (void)held.get(); });
  }

  auto level_of(std::int64_t key) const {
    return [this, key](Database& reader) { return level_in(reader.find_by_integer(0, key)); };
  }
  auto turning(std::int64_t key) const {
    return [this, key](Transaction& tx) {
      tx.edit_row(dial, std::array{ValueView(key)}).increment(level, std::int64_t{1});
    };
  }
  std::int64_t level_in(const Row& row) const { return row ? row.get(level.field).get<std::int64_t>() : 0; }
  void warm(std::int64_t key) {
    ASSERT_TRUE(eventually([&] { return level_of(key)(db) != 0 && db.if_cached(level_of(key)); }));
  }

  // Until its transaction ends, nobody else writes the table, and on PostgreSQL nobody reads it.
  std::unique_ptr<Connection> lock_table() const {
    auto holder = connect(stored.url());
    holder->begin({});
    holder->execute({GetParam() == Dialect::postgres ? "LOCK TABLE DIAL" : "SELECT 1"});
    return holder;
  }
  bool has_waiter() const {
    return GetParam() == Dialect::sqlite ? db.stats().databases.front().pool.in_use > 0
                                         : !stored
                                                .rows(
                                                    "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND "
                                                    "datname = current_database()")
                                                .empty();
  }

  template <class Result>
  Result awaited(asio::awaitable<Result> coroutine) {
    return asio::co_spawn(loop, std::move(coroutine), asio::use_future).get();
  }
  // Starts a call on the loop, with a token that `cancel` reaches, and gives what it ends with.
  template <class Start>
  std::future<std::string> cancellable(const Start& start) {
    auto outcome = std::make_shared<std::promise<std::string>>();
    const auto handler = [outcome](const std::exception_ptr& error, auto... /*result*/) {
      outcome->set_value(error ? error_of<std::exception>([&] { std::rethrow_exception(error); }) : "done");
    };
    asio::post(loop, asio::use_future([&] { start(asio::bind_cancellation_slot(signal.slot(), handler)); })).get();
    return outcome->get_future();
  }
  void cancel() {
    asio::post(loop, [this] { signal.emit(asio::cancellation_type::terminal); });
  }

  asio::awaitable<std::vector<bool>> places_of_runs() {
    const std::thread::id own = std::this_thread::get_id();
    const auto runs_here = [&](Database& reader) {
      return level_of(2)(reader) == 20 && std::this_thread::get_id() == own;
    };
    std::vector<bool> is_here;
    for (int time = 0; time < 2; ++time) {
      is_here.push_back(co_await async.read(runs_here, asio::use_awaitable));
      is_here.push_back(std::this_thread::get_id() == own);
    }
    co_return is_here;
  }

  // Each row is read on one thread, and used and let go on others.
  asio::awaitable<std::int64_t> wander(std::int64_t key) {
    std::int64_t last = 0;
    const auto read = [key](Database& reader) { return reader.find_by_integer(0, key); };
    const TransactionOptions patient{.retries = 1000};
    for (int turn = 0; turn < 10; ++turn) {
      const Row row = co_await async.read(read, asio::use_awaitable);
      co_await async.transact(patient, turning(key), asio::use_awaitable);
      EXPECT_GT(level_in(row), last);
      last = level_in(row);
    }
    co_return last;
  }

  TestDatabase stored{GetParam()};
  Database db = open_dials();
  const Class& dial = db.model()[0];
  const Attribute& level = dial.attribute("level");
  asio::cancellation_signal signal;
  asio::thread_pool loop{1};
  AsyncDatabase async{db, loop.get_executor(), {.threads = 2, .most_waiting = 8}};
};
ATTUNE_ON_BOTH_DATABASES(Async);

TEST_P(Async, AReadFromTheCacheAloneGivesNothingWhereItWouldHaveToWait) {
  warm(3);
  const std::uint64_t reads = db.stats().database_reads;
  EXPECT_EQ(db.if_cached(level_of(3)), 30);
  EXPECT_EQ(db.if_cached(level_of(1)), std::nullopt);
  EXPECT_FALSE(db.if_cached([&](Database& reader) { return reader.count_rows({.mapped = &dial}); }));
  EXPECT_FALSE(db.if_cached([](Database& reader) { return reader.begin().processing_time(); }));
  EXPECT_FALSE(db.if_cached([&](Database& reader) {
    try {
      return level_of(1)(reader);
    } catch (...) {
      return std::int64_t{-1};
    }
  }));
  EXPECT_THROW(db.if_cached([](Database&) -> int { throw NotFound("its own"); }), NotFound);
  EXPECT_EQ(db.stats().database_reads, reads);
}

TEST_P(Async, AMissRunsOnThePoolAHitInPlaceAndBothResumeTheCaller) {
  EXPECT_THAT(awaited(places_of_runs()), ElementsAre(false, true, true, true));
  EXPECT_THROW(async.transact(turning(9), asio::use_future).get(), NotFound);
}

TEST_P(Async, RowsAreSafeInACoroutineThatMovesBetweenThreads) {
  asio::thread_pool many(3);
  std::vector<std::future<std::int64_t>> wanderers;
  wanderers.reserve(6);
  for (int each = 0; each < 6; ++each) {
    wanderers.push_back(asio::co_spawn(many, wander(1 + each % 3), asio::use_future));
  }
  std::ranges::for_each(wanderers, [](auto& wanderer) { EXPECT_GE(wanderer.get(), 19); });
  many.join();
  EXPECT_THAT(stored.rows("SELECT LEVEL FROM DIAL ORDER BY ID"), ElementsAre("30", "40", "50"));
}

TEST_P(Async, HitsAreServedWhileAllThreadsWaitForALockedTable) {
  warm(1);
  const auto holder = lock_table();
  auto first = async.transact(turning(2), asio::use_future);
  auto second = async.transact(turning(3), asio::use_future);
  ASSERT_TRUE(eventually([&] { return has_waiter(); }));
  for (int hit = 0; hit < 100; ++hit) {
    EXPECT_EQ(awaited(async.read(level_of(1), asio::use_awaitable)), 10);
  }
  EXPECT_THAT(refusal_in(async.read(20ms, level_of(7), asio::use_future)), HasSubstr("timed out waiting for a thread"));
  holder->rollback();
  first.get();
  second.get();
}

TEST_P(Async, ACancelledCallEndsWhetherItWaitsOrRunsAndHasNoEffect) {
  const std::string aborted = asio::system_error(asio::error::operation_aborted).what();
  const auto holder = lock_table();
  auto running = cancellable([&](auto token) { async.transact({.timeout = {}}, turning(1), token); });
  ASSERT_TRUE(eventually([&] { return has_waiter(); }));
  cancel();
  EXPECT_EQ(running.get(), aborted);
  EXPECT_TRUE(eventually([&] { return !has_waiter(); }));
  if (GetParam() == Dialect::postgres) {
    running = cancellable([&](auto token) { async.read(level_of(1), token); });
    ASSERT_TRUE(eventually([&] { return has_waiter(); }));
    cancel();
    EXPECT_EQ(running.get(), aborted);
    EXPECT_THROW(async.read(30ms, level_of(1), asio::use_future).get(), Unavailable);
    EXPECT_TRUE(eventually([&] { return !has_waiter(); }));
  }
  holder->rollback();

  std::latch go_on(1);
  std::vector<std::future<void>> blockers;
  blockers.reserve(9);
  for (int each = 0; each < 9; ++each) {
    blockers.push_back(async.transact([&](Transaction&) { go_on.wait(); }, asio::use_future));
  }
  auto waiting = cancellable([&](auto token) { async.transact(turning(1), token); });
  EXPECT_THAT(refusal_in(async.transact(turning(1), asio::use_future)), HasSubstr("too many calls"));
  cancel();
  EXPECT_EQ(waiting.get(), aborted);
  go_on.count_down();
  std::ranges::for_each(blockers, &std::future<void>::get);
  EXPECT_EQ(async.read(level_of(1), asio::use_future).get(), 10);
}

}  // namespace
}  // namespace attune::test
