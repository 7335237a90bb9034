#include <random>

#include "attune/parse_filter.hpp"
#include "tests/core/transaction/shop.hpp"

namespace attune::test {
namespace {

class UnitsOfWork : public ShopTest {
 protected:
  // Fills `writes` with one row for each UPDATE of an account.
  void count_updates() const {
    stored.sql(GetParam() == Dialect::sqlite
                   ? "CREATE TABLE writes (id int); CREATE TRIGGER counted AFTER UPDATE ON account BEGIN INSERT INTO "
                     "writes VALUES (new.id); END"
                   : "CREATE TABLE writes (id int); CREATE FUNCTION counted() RETURNS trigger LANGUAGE plpgsql AS "
                     "'BEGIN INSERT INTO writes VALUES (new.id); RETURN NULL; END'; "
                     "CREATE TRIGGER counted AFTER UPDATE ON account FOR EACH ROW EXECUTE FUNCTION counted()");
  }
  Query where(const std::string& name, const std::string& filter) const {
    const Class& mapped = db.model().named(name);
    return {.mapped = &mapped, .filter = parse_filter(db.model(), mapped, filter)};
  }
};
ATTUNE_ON_BOTH_DATABASES(UnitsOfWork);

TEST_P(UnitsOfWork, QueriesSeeBufferedWritesAndOthersSeeThemAfterTheCommit) {
  open_accounts();
  ASSERT_EQ(listed(db, "Account", "id balance"), (Lines{"1|100", "2|200"}));
  transact([&](Transaction& tx) {
    insert(tx, "Account", "id=3, balance=5");
    add(tx, "Account", 1, "balance=11");
    erase(tx, "Account", 2);
    EXPECT_EQ(text_of(tx, find(tx, "Account", 2), "id"), "no row");
    EXPECT_EQ(listed(tx, "Account", "id balance"), (Lines{"1|111", "3|5"}));
    EXPECT_EQ(tx.count_rows(where("Account", "balance < 50")), 1);
    EXPECT_EQ(balances(), (Lines{"1|100", "2|200"}));
  });
  EXPECT_EQ(listed(db, "Account", "id balance"), (Lines{"1|111", "3|5"}));
}

TEST_P(UnitsOfWork, AKeyHasOneLiveStateWhoseChangesMergeAndAnUnchangedValueWritesNothing) {
  open_accounts();
  count_updates();
  std::optional<RowEditor> kept;
  transact([&](Transaction& tx) {
    const Attribute& balance = tx.model().named("Account").attribute("balance");
    RowEditor first = edit(tx, "Account", 1);
    kept = edit(tx, "Account", 1);
    set(tx, "Account", 2, "balance=200, name=b  ");
    add(tx, "Account", 2, "balance=0");
    first.increment(balance, std::int64_t{1});
    kept->increment(balance, std::int64_t{2});
    EXPECT_EQ(text_of(tx, first.row(), "balance"), "103");
  });
  EXPECT_EQ(stored.rows("SELECT id FROM writes"), Lines{"1"});
  EXPECT_THAT(error_of<Invalid>([&] { kept->row(); }), HasSubstr("has ended"));
}

TEST_P(UnitsOfWork, RowsThatWereReadAreEditedAndNavigatedWithoutAnotherQuery) {
  stored.sql(
      "INSERT INTO sale VALUES (1, 'a'), (2, 'b'), (3, 'c'); INSERT INTO line VALUES (10, 1, 0, 'x'), (20, 2, 0, 'y')");
  transact([&](Transaction& tx) {
    const std::uint64_t before = reads_of(db);
    const Relationship& lines = tx.model().named("Sale").relationship("lines");
    const Rows sales = tx.list_rows({.mapped = &tx.model().named("Sale"), .fetch = {{&lines}}});
    std::size_t found = 0;
    for (const Row& sale : sales.list) {
      found += tx.related_rows(sale, lines, {}, {}).list.size();
    }
    EXPECT_EQ(found, 2);
    set(tx, "Line", 10, "item=z");
    set(tx, "Sale", 3, "note=d");
    EXPECT_EQ(reads_of(db) - before, 2);
    EXPECT_EQ(text_of(tx, tx.related_rows(find(tx, "Sale", 1), lines, {}, {}).list[0], "item"), "z");
  });
}

TEST_P(UnitsOfWork, WritesAreOrderedByForeignKeysAndUniqueValues) {
  const std::vector<std::pair<std::function<void(Transaction&)>, Lines>> cases{
      {[](Transaction& tx) {  // each before the one that it refers to
         insert(tx, "Person", "id=3, boss=2");
         insert(tx, "Person", "id=2, boss=1");
         insert(tx, "Person", "id=1, boss=1");
       },
       {"1|1", "2|1", "3|2"}},
      {[](Transaction& tx) {  // a cycle of inserts
         insert(tx, "Person", "id=4, boss=5");
         insert(tx, "Person", "id=5, boss=4");
       },
       {"1|1", "2|1", "3|2", "4|5", "5|4"}},
      {[](Transaction& tx) {  // the old boss goes before the new one exists
         erase(tx, "Person", 2);
         set(tx, "Person", 3, "boss=6");
         insert(tx, "Person", "id=6");
       },
       {"1|1", "3|6", "4|5", "5|4", "6|null"}},
      {[](Transaction& tx) {  // a cycle of deletes, and a key that comes back
         erase(tx, "Person", 4);
         erase(tx, "Person", 5);
         erase(tx, "Person", 3);
         insert(tx, "Person", "id=3, boss=1");
         insert(tx, "Person", "id=7");
         erase(tx, "Person", 7);
       },
       {"1|1", "3|1", "6|null"}}};
  for (const auto& [body, people] : cases) {
    transact(body);
    EXPECT_EQ(listed(db, "Person", "id boss"), people);
  }
  EXPECT_THAT(refused<Invalid>([](Transaction& tx) { insert(tx, "Person", "id=8, boss=9"); }),
              HasSubstr("Person(id=8)"));

  open_accounts();
  transact([](Transaction& tx) {
    set(tx, "Account", 1, "name=spare");
    set(tx, "Account", 2, "name=a");
    set(tx, "Account", 1, "name=b");
  });
  transact([](Transaction& tx) {
    insert(tx, "Account", "id=3, balance=0, name=a");
    erase(tx, "Account", 2);
  });
  EXPECT_EQ(listed(db, "Account", "id name"), (Lines{"1|b", "3|a"}));
}

TEST_P(UnitsOfWork, InterleavedInsertsGoInOneStatementForEachClass) {
  const bool counts = GetParam() == Dialect::postgres;
  if (counts) {
    stored.sql(
        "CREATE TABLE statements (id int); CREATE FUNCTION counted() RETURNS trigger LANGUAGE plpgsql AS "
        "'BEGIN INSERT INTO statements VALUES (1); RETURN NULL; END'; "
        "CREATE TRIGGER counted AFTER INSERT ON line FOR EACH STATEMENT EXECUTE FUNCTION counted()");
  }
  for (const bool batched : {true, false}) {
    transact(
        [&](Transaction& tx) {
          for (int id = batched ? 0 : 50; id < (batched ? 50 : 100); ++id) {
            insert(tx, "Line", "id=" + std::to_string(id) + ", sale=" + std::to_string(id));
            insert(tx, "Sale", "id=" + std::to_string(id));
          }
        },
        {.batch_writes = batched});
    if (counts) {
      EXPECT_EQ(stored.rows("SELECT count(*) FROM statements"), Lines{batched ? "1" : "51"});
    }
  }
  EXPECT_EQ(stored.rows("SELECT count(*) FROM line JOIN sale ON sale.id = line.sale"), Lines{"100"});
}

// Each step is one that the database would accept if it were written at once.
void random_step(Transaction& tx, std::mt19937& random, std::map<int, int>& bosses) {
  const int id = static_cast<int>(random() % 60);
  const int other = static_cast<int>(random() % 60);
  const int boss = bosses.contains(other) ? other : -1;
  const std::string boss_text = "boss=" + (boss < 0 ? "null" : std::to_string(boss));
  if (!bosses.contains(id)) {
    insert(tx, "Person", "id=" + std::to_string(id) + ", " + boss_text);
    insert(tx, "Stock", "id=" + std::to_string(id) + ", amount=0");
  } else if (random() % 2 == 0 || std::ranges::any_of(bosses, [&](const auto& pair) { return pair.second == id; })) {
    set(tx, "Person", id, boss_text);
    set(tx, "Stock", id, "amount=" + std::to_string(other % 2));
  } else {
    erase(tx, "Person", id);
    erase(tx, "Stock", id);
    bosses.erase(id);
    return;
  }
  bosses[id] = boss;
}

TEST_P(UnitsOfWork, BatchedUnbatchedAndImmediateWritesGiveTheSameRows) {
  std::vector<Lines> results;
  for (int way = 0; way < 3; ++way) {
    stored.sql("UPDATE person SET boss = NULL; DELETE FROM person; DELETE FROM stock");
    std::mt19937 random(7);
    std::map<int, int> bosses;
    Lines& seen = results.emplace_back();
    for (int round = 0; round < 4; ++round) {
      Transaction tx = db.begin({.batch_writes = way == 0});
      for (int step = 0; step < 120; ++step) {
        random_step(tx, random, bosses);
        if (way == 2) {
          tx.flush();
        }
      }
      tx.commit();
      std::ranges::copy(
          stored.rows("SELECT p.id, boss, amount, version FROM person p JOIN stock s ON s.id = p.id ORDER BY 1"),
          std::back_inserter(seen));
      EXPECT_EQ(stored.rows("SELECT id FROM person").size(), bosses.size());
    }
  }
  EXPECT_EQ(results[0], results[2]);
  EXPECT_EQ(results[1], results[2]);
}

TEST_P(UnitsOfWork, ABadValueIsRefusedBeforeAnythingChangesAndTheTransactionGoesOn) {
  open_accounts();
  transact([&](Transaction& tx) {
    const std::vector<std::pair<std::function<void()>, const char*>> cases{
        {[&] { set(tx, "Account", 1, "balance=1, name=far too long"); }, "Account.name"},
        {[&] { set(tx, "Account", 1, "balance=null"); }, "Account.balance cannot be null"},
        {[&] { set(tx, "Account", 1, "id=9"); }, "part of the key"},
        {[&] { set(tx, "Account", 1, "opened=9"); }, "read-only"},
        {[&] { add(tx, "Account", 1, "balance=9223372036854775807"); }, "Account.balance"},
        {[&] { add(tx, "Account", 1, "name=x"); }, "not a number"},
        {[&] { insert(tx, "Account", "id=4"); }, "Account.balance cannot be null"},
        {[&] { terminate(tx, "Account", 1); }, "not dated"},
        {[&] { edit(tx, "Account", 1).set(tx.model().named("Stock").attribute("amount"), std::int64_t{1}); },
         "no attribute amount"},
        {[&] { tx.execute_sql({" /* c */ Commit"}); }, "cannot control the transaction"}};
    for (const auto& [action, message] : cases) {
      EXPECT_THAT(error_of<Invalid>(action), HasSubstr(message));
    }
    EXPECT_THAT(error_of<NotFound>([&] { edit(tx, "Account", 9); }), HasSubstr("Account(id=9) does not exist"));
    EXPECT_THAT(error_of<Conflict>([&] { insert(tx, "Account", "id=1, balance=0"); }), HasSubstr("already exists"));
    add(tx, "Account", 2, "balance=1");
  });
  EXPECT_EQ(balances(), (Lines{"1|100", "2|201"}));
}

TEST_P(UnitsOfWork, AConstraintViolationNamesClassAndConstraintAndLeavesAllAsItWas) {
  open_accounts();
  ASSERT_EQ(listed(db, "Account", "balance"), (Lines{"100", "200"}));
  const bool postgres = GetParam() == Dialect::postgres;
  int runs = 0;
  EXPECT_THAT(refused<Conflict>([&](Transaction& tx) {
                ++runs;
                add(tx, "Account", 1, "balance=1");
                insert(tx, "Stock", "id=1");
                insert(tx, "Account", "id=3, balance=0, name=b");
              }),
              AllOf(HasSubstr("Account"), ::testing::Not(HasSubstr("Stock")),
                    HasSubstr(postgres ? "unique constraint \"" : "ACCOUNT.name")));
  EXPECT_EQ(runs, 1);
  EXPECT_THAT(
      refused<Invalid>([](Transaction& tx) { insert(tx, "Line", "id=1, sale=9"); }),
      AllOf(HasSubstr("Line(id=1)"), HasSubstr(postgres ? "foreign key constraint \"" : "Line.sale refers to Sale")));
  EXPECT_EQ(listed(db, "Account", "balance"), (Lines{"100", "200"}));
  EXPECT_EQ(stored.rows("SELECT id FROM stock"), Lines{});
}

TEST_P(UnitsOfWork, SetBasedWritesAndRawSqlFollowAFlushAndShowInEditorsAndTheCache) {
  stored.sql("INSERT INTO stock VALUES (1, 10, 1), (2, 20, 1), (3, 30, 1)");
  ASSERT_EQ(listed(db, "Stock", "amount").size(), 3);
  transact([&](Transaction& tx) {
    const std::size_t amount = tx.model().named("Stock").attribute("amount").index;
    const std::array doubled{
        Assignment{amount, expr::apply(Op::multiply, {expr::attribute(amount), expr::constant(2)})}};
    const RowEditor first = edit(tx, "Stock", 1);
    insert(tx, "Stock", "id=4, amount=5");
    EXPECT_EQ(tx.update_rows(where("Stock", "amount < 25"), doubled), 3);
    EXPECT_EQ(text_of(tx, first.row(), "amount"), "20");
    Query largest = where("Stock", "");
    largest.order = {{expr::attribute(amount), true}};
    largest.limit = 1;
    EXPECT_EQ(tx.update_rows(largest, doubled), 1);
    EXPECT_EQ(tx.remove_rows(where("Stock", "amount = 30")), 1);
    add(tx, "Stock", 4, "amount=1");
    EXPECT_EQ(tx.execute_sql({"UPDATE stock SET amount = amount + $1 WHERE id = 4", {Value(100)}}), 1);
    EXPECT_EQ(tx.query_sql({"SELECT amount FROM stock WHERE id = 4"}), std::vector<Tuple>{{Value(111)}});
  });
  EXPECT_EQ(listed(db, "Stock", "id amount"), (Lines{"1|20", "2|80", "4|111"}));
  EXPECT_EQ(stored.rows("SELECT version FROM stock WHERE id = 1"), Lines{"2"});
  transact([](Transaction& tx) {
    tx.query_sql({"WITH gone AS (SELECT 1 AS id) DELETE FROM stock WHERE id IN (SELECT id FROM gone) RETURNING id"});
  });
  EXPECT_EQ(listed(db, "Stock", "id"), (Lines{"2", "4"}));
}

TEST_P(UnitsOfWork, RowsCanBeEditedWhileACursorStreamsAndTheCursorEndsWithTheTransaction) {
  open_accounts();
  Transaction tx = db.begin();
  const auto cursor = tx.stream_rows(where("Account", ""));
  const auto left_open = tx.stream_rows(where("Account", "id > 0"));
  while (const Row row = cursor->next()) {
    add(tx, "Account", std::stoi(text_of(tx, row, "id")), "balance=1");
  }
  tx.commit();
  EXPECT_EQ(balances(), (Lines{"1|101", "2|201"}));
  EXPECT_THAT(error_of<Invalid>([&] { left_open->next(); }), HasSubstr("has ended"));
}

}  // namespace
}  // namespace attune::test
