#include <thread>

#include "tests/typed/service/desk.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class RowLocks : public Desk {};
ATTUNE_ON_BOTH_DATABASES(RowLocks);

class PostgresRowLocks : public Desk {
 protected:
  Transaction begin() { return db.begin({.isolation = Isolation::read_committed}); }
};
INSTANTIATE_TEST_SUITE_P(On, PostgresRowLocks, ::testing::Values(Dialect::postgres), dialect_label);

TEST_P(RowLocks, EightWorkersShareAQueueWithoutARetry) {
  add_chores(200);
  const auto take_one = [&](int worker) {
    return db.transact({.isolation = Isolation::read_committed, .retries = 0}, [&](Transaction& tx) {
      const auto chore = tx.query<Chore>(for_update.skip_locked()).where(C::worker.is_null()).order_by(C::id).first();
      if (chore) {
        tx.edit(*chore).set_worker(worker).increment_runs(1);
      }
      return chore.has_value();
    });
  };
  std::vector<std::jthread> workers;
  workers.reserve(8);
  for (int worker = 0; worker < 8; ++worker) {
    workers.emplace_back([&, worker] {
      while (take_one(worker)) {
      }
    });
  }
  workers.clear();
  EXPECT_THAT(stored.rows("SELECT RUNS, count(WORKER) FROM CHORE GROUP BY RUNS"), ElementsAre("1|200"));
}

TEST_P(RowLocks, AreRefusedByNameWhereTheyCannotHold) {
  add_chores(1);
  Transaction tx = db.begin();
  const auto locking = tx.query<Chore>(for_share);
  EXPECT_THAT(error_of<Invalid>([&] { (void)locking.count(); }), HasSubstr("a count cannot lock rows"));
  EXPECT_THAT(error_of<Invalid>([&] { (void)locking.select(C::id).list(); }), HasSubstr("a projection cannot lock"));
  EXPECT_THAT(error_of<Invalid>([&] { (void)locking.cursor(); }), HasSubstr("a cursor cannot lock"));
  EXPECT_THAT(error_of<Invalid>([&] { db.list_rows(locking.untyped()); }), HasSubstr("only a transaction can lock"));
  EXPECT_THAT(error_of<NotFound>([&] { (void)tx.get<Chore>(2, for_update); }), HasSubstr("Chore(id=2)"));
  EXPECT_THAT(error_of<Invalid>([&] { db.begin({.read_only = true}).find<Chore>(1, for_update); }),
              HasSubstr("read-only transaction"));
}

TEST_P(PostgresRowLocks, ExcludeShareOrSkipAsAsked) {
  add_chores(3);
  db.transact([](Transaction& tx) { tx.insert(desk::MeterData{.name = "m"}); });
  Transaction holder = begin();
  ASSERT_TRUE(holder.find<Chore>(1, for_update) && holder.find<Chore>(2, for_share));
  ASSERT_TRUE(holder.find(M::by_name, "m", for_update));

  EXPECT_THAT(ids_of(begin().query<Chore>(for_update.skip_locked()).list()), ElementsAre(3));
  EXPECT_THAT(ids_of(begin().query<Chore>(for_share.skip_locked()).order_by(C::id).list()), ElementsAre(2, 3));
  EXPECT_FALSE(begin().find(M::by_name, "m", for_share.skip_locked()));
  const ErrorDetails refusal =
      details_of<Conflict>([&] { db.transact([](Transaction& tx) { tx.find<Chore>(1, for_share.no_wait()); }); });
  EXPECT_EQ(refusal.sqlstate + refusal.class_name, "55P03Chore");
  EXPECT_EQ(db.stats().retries, 0U);

  Transaction other = begin();
  EXPECT_THROW(other.nested([](Transaction& tx) { tx.find<Chore>(2, for_update.no_wait()); }), Conflict);
  EXPECT_EQ(other.update_all(other.query<Chore>(for_update.skip_locked()), C::runs.to(C::id + 1)), 1U);
  other.commit();
  EXPECT_EQ(db.get<Chore>(3).runs(), 4);
}

TEST_P(PostgresRowLocks, ALockedRowTakesThePlaceOfWhatWasReadBefore) {
  add_chores(1);
  for (const bool optimistic : {false, true}) {
    Transaction tx = db.begin({.isolation = Isolation::read_committed, .optimistic = optimistic});
    const int before = tx.get<Chore>(1).runs();
    auto editor = tx.edit<Chore>(1);
    stored.sql("UPDATE CHORE SET RUNS = RUNS + 10");
    EXPECT_EQ(tx.get<Chore>(1, for_update).runs(), before + 10);
    EXPECT_EQ(tx.get<Chore>(1).runs(), before + 10);
    editor.increment_runs(1);
    tx.commit();
  }
  EXPECT_THAT(stored.rows("SELECT RUNS FROM CHORE"), ElementsAre("22"));
}

}  // namespace
}  // namespace attune::test
