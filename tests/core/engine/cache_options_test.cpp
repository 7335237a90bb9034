#include <thread>

#include "tests/core/engine/bank.hpp"

namespace attune::test {
namespace {

using ::testing::HasSubstr;

class LocalMode : public Bank {
 protected:
  LocalMode() { options.mode = Mode::local; }

  void add_accounts(int count) {
    outside.sql("with recursive n(i) as (select 10 union all select i + 1 from n where i < " +
                std::to_string(9 + count) + ") insert into ACCOUNT select i, 9, i from n");
  }
};
ATTUNE_ON_BOTH_DATABASES_WITH(LocalMode, CacheType::partial, CacheType::full);

TEST_P(LocalMode, SeesItsOwnWritesAndOthersOnlyWhenAsked) {
  create_and_open();
  cached("id = 1");
  cached("id = 3");
  outside.sql("update ACCOUNT set BALANCE = 301 where ID = 3");
  set_balance(1, 101);
  EXPECT_EQ(balance_by_key(1)(), Lines{"101"});
  EXPECT_EQ(balance_by_key(3)(), Lines{"300"});
  EXPECT_EQ(db->stats().feed, FeedState::none);

  const Query past_cache{.mapped = &account, .filter = parse_filter(*model, account, "id = 3"), .bypass_cache = true};
  EXPECT_EQ(balances_of(db->list_rows(past_cache).list), Lines{"301"});
  EXPECT_EQ(balances_of(RowList({db->refresh_row(db->find_by_integer(account.index, 3))})), Lines{"301"});
  outside.sql("update ACCOUNT set BALANCE = 302 where ID = 3");
  EXPECT_EQ(balance_by_key(3)(), Lines{"301"});
  db->clear_cache();
  EXPECT_EQ(balance_by_key(3)(), Lines{"302"});
}

TEST_P(LocalMode, SeesWhatItsWritesDoThroughTriggersAndRawSql) {
  create();
  const std::string rename = "update CUSTOMER set NAME = 'Augusta' where ID = 7;";
  outside.sql(on_postgres() ? "create function f() returns trigger language plpgsql as $$ begin " + rename +
                                  " return null; end $$;"
                                  "create trigger t after update on ACCOUNT for each row execute function f()"
                            : "create trigger t after update on ACCOUNT begin " + rename + " end");
  open_bank();
  const auto name = [&] { return show(*model, rows_where(*db, "Customer", "id = 7").list, {"name"}); };
  EXPECT_EQ(once_cached(*db, name), Lines{"Ada"});
  set_balance(1, 101);
  EXPECT_EQ(once_cached(*db, name), Lines{"Augusta"});
  db->transact([](Transaction& tx) { tx.execute_sql({"update CUSTOMER set NAME = 'A' where ID = 7"}); });
  EXPECT_EQ(name(), Lines{"A"});
}

TEST(LocalPartitions, AWriteThroughATableIsSeenThroughItsPartitionAndBack) {
  const std::string body = R"(<Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
      <Attribute name="size" javaType="int" columnName="SIZE"/>)";
  const auto model = model_of({{"Whole", body}, {"Part", body}});
  TestDatabase outside{Dialect::postgres};
  outside.sql(
      "create table WHOLE(ID int primary key, SIZE int) partition by range (ID);"
      "create table PART partition of WHOLE default; insert into WHOLE values (1, 5)");
  Database db = open(options_for(outside.url(), CacheType::partial, Mode::local), model);
  const auto size_in = [&](const std::string& name) {
    return show(*model, rows_where(db, name, "id = 1").list, {"size"});
  };
  const auto set_size = [&](const Class& mapped, int size) {
    const ValueView key = std::int64_t{1};
    db.transact([&](Transaction& tx) { tx.edit_row(mapped, {&key, 1}).set(mapped.attribute("size"), size); });
  };
  EXPECT_EQ(once_cached(db, [&] { return size_in("Part"); }), Lines{"5"});
  set_size(model->named("Whole"), 6);
  EXPECT_EQ(size_in("Part"), Lines{"6"});
  EXPECT_EQ(once_cached(db, [&] { return size_in("Whole"); }), Lines{"6"});
  set_size(model->named("Part"), 7);
  EXPECT_EQ(size_in("Whole"), Lines{"7"});
}

TEST_P(LocalMode, ForgetsAfterTheTimeToLive) {
  class_options().time_to_live = std::chrono::milliseconds(200);
  create_and_open();
  cached("id = 1");
  outside.sql("update ACCOUNT set BALANCE = 101 where ID = 1");
  EXPECT_TRUE(comes_to_cache(*db, balance_by_key(1), {"101"}));
}

TEST_P(LocalMode, AuditFindsAndDropsWhatIsStale) {
  create_and_open();
  cached("id = 3");
  cached("customerId = 7");
  const AuditReport clean = db->audit();
  EXPECT_GE(clean.checked, 4U);
  EXPECT_EQ(clean.mismatches, Lines{});
  outside.sql("update ACCOUNT set BALANCE = 301 where ID = 3");
  EXPECT_THAT(db->audit().mismatches, ::testing::ElementsAre(HasSubstr("Account where id = 3 differs")));
  EXPECT_EQ(balance_by_key(3)(), Lines{"301"});
}

TEST_P(LocalMode, AuditChecksAResultWithALimit) {
  create_and_open();
  const Query richest{.mapped = &account, .order = parse_order(*model, account, "balance desc"), .limit = 1};
  EXPECT_EQ(once_cached(*db, [&] { return balances_of(db->list_rows(richest).list); }), Lines{"300"});
  EXPECT_EQ(db->audit().mismatches, Lines{});
  outside.sql("insert into ACCOUNT(ID, CUSTOMER_ID, BALANCE) values (4, 9, 400)");
  EXPECT_THAT(db->audit().mismatches, ::testing::Contains(HasSubstr("Account (a query) differs")));
}

TEST_P(LocalMode, BypassingTheCacheHoldsAtEveryLevelOfADeepFetch) {
  create_and_open();
  const Relationship& owner = account.relationship("customer");
  const Relationship& accounts = customer.relationship("accounts");
  Query query{.mapped = &account,
              .filter = parse_filter(*model, account, "id = 1"),
              .fetch = {{.relationship = &owner, .then = {{&accounts}}}}};
  const auto name_and_balances = [&] {
    const Rows first = db->list_rows(query);
    const Rows owners = first.fetched_for(first.list[0], owner);
    Lines lines = balances_of(owners.fetched_for(owners.list[0], accounts).list);
    lines.push_back(show(*model, owners.list, {"name"}).at(0));
    return lines;
  };
  EXPECT_EQ(once_cached(*db, name_and_balances), (Lines{"100", "200", "Ada"}));
  outside.sql("update CUSTOMER set NAME = 'Ida' where ID = 7; update ACCOUNT set BALANCE = 201 where ID = 2");
  query.bypass_cache = true;
  EXPECT_EQ(name_and_balances(), (Lines{"100", "201", "Ida"}));
}

TEST_P(LocalMode, ABorrowedRowOutlivesItsInvalidation) {
  create_and_open();
  cached("id = 1");
  const Field balance = account.attribute("balance").field;
  ReadScope scope = db->borrow();
  const detail::RowData* hit = scope.borrow_by_integer(account.index, 1);
  const auto references = hit->references.load();
  EXPECT_EQ(scope.borrow_by_integer(account.index, 1)->references.load(), references);
  set_balance(1, 101);
  db->clear_cache();
  const detail::RowData* miss = scope.borrow_by_integer(account.index, 1);
  db->clear_cache();
  EXPECT_EQ(Value(Row::share(hit).get(balance)), 100);
  EXPECT_EQ(Value(Row::share(miss).get(balance)), 101);
  EXPECT_EQ(scope.borrow_by_integer(account.index, 4), nullptr);
}

TEST_P(LocalMode, OwnedHitsCountNoReferenceAndOutliveTheirDatabase) {
  create_and_open();
  cached("id = 1");
  cached("customerId = 7");
  const Row row = db->find_by_integer(account.index, 1);
  const auto references = row.data()->references.load();
  const Row again = db->find_by_integer(account.index, 1);
  const Rows list = db->rows_equal(account, account.attribute("customerId").index, std::int64_t{7});
  EXPECT_EQ(row.data()->references.load(), references);
  const auto list_references = list.list.data()->references.load();
  EXPECT_EQ(rows_where(*db, "Account", "customerId = 7").list.data()->references.load(), list_references);
  set_balance(1, 101);
  db.reset();
  EXPECT_EQ(balances_of(RowList({row, again})), (Lines{"100", "100"}));
  EXPECT_EQ(balances_of(list.list), (Lines{"100", "200"}));
}

TEST_P(LocalMode, ReadersNeverGoBehindACommitThatHasReturned) {
  create_and_open();
  std::atomic<int> committed = 100;
  const auto read_until_stopped = [&](const std::stop_token& stop, const std::function<Lines()>& read) {
    while (!stop.stop_requested()) {
      const int least = committed;
      ASSERT_GE(std::stoi(read().front()), least);
      std::this_thread::yield();
    }
  };
  const std::jthread by_key(read_until_stopped, balance_by_key(1));
  const std::jthread by_list(read_until_stopped, balances("customerId = 7"));
  for (int balance = 101; balance < 160; ++balance) {
    set_balance(1, balance);
    committed = balance;
  }
}

class PartialCache : public LocalMode {};
ATTUNE_ON_BOTH_DATABASES_WITH(PartialCache, CacheType::partial);

TEST_P(PartialCache, StaysWithinItsBudgetAndKeepsHotRowsThroughAScan) {
  class_options().cache_bytes = 4000;
  create();
  add_accounts(600);
  open_bank();
  for (int round = 0; round < 2; ++round) {
    for (int id = 10; id < 40; ++id) {
      balance_by_key(id)();
    }
  }
  for (int id = 40; id < 610; ++id) {
    balance_by_key(id)();
    ASSERT_LE(account_stats().bytes, 4000U);
  }
  EXPECT_GT(account_stats().evictions, 400U);
  for (int id = 10; id < 40; ++id) {
    EXPECT_EQ(if_cached(*db, balance_by_key(id)), Lines{std::to_string(id)});
  }
}

// Local mode has no feed, which makes an outside write one that has not arrived yet.
TEST_P(PartialCache, AListDoesNotBringBackARowFromBeforeAnOwnCommit) {
  create_and_open();
  pool->at(PausingPool::Step::after_query, [&] {
    outside.sql("update ACCOUNT set CUSTOMER_ID = 8 where ID = 1");
    set_balance(1, 101);
  });
  EXPECT_EQ(balances("customerId = 7")(), (Lines{"100", "200"}));
  EXPECT_EQ(balance_by_key(1)(), Lines{"101"});
}

class FullCache : public LocalMode {};
ATTUNE_ON_BOTH_DATABASES_WITH(FullCache, CacheType::full);

TEST_P(FullCache, AnswersWhatItWasNeverAskedAndRereadsOnlyChangedKeys) {
  create_and_open();
  EXPECT_EQ(if_cached(*db, balance_by_key(9)), Lines{});
  EXPECT_EQ(if_cached(*db, balances("balance >= 200 or id = 1")), (Lines{"100", "200", "300"}));
  EXPECT_EQ(reads_made(*db, [&] { EXPECT_EQ(db->count_rows({.mapped = &account}), 3U); }), 0U);
  outside.sql("update ACCOUNT set BALANCE = 301 where ID = 3");
  set_balance(1, 101);
  EXPECT_EQ(balances("")(), (Lines{"101", "200", "300"}));
}

TEST_P(FullCache, LoadsOnFirstUseIfToldTo) {
  class_options().load_on_startup = false;
  create_and_open();
  EXPECT_EQ(db->stats().database_reads, 0U);
  EXPECT_EQ(balance_by_key(1)(), Lines{"100"});
  EXPECT_EQ(if_cached(*db, balance_by_key(3)), Lines{"300"});
}

TEST_P(FullCache, AsksTheDatabaseForWhatItsLoadFilterLeavesOut) {
  options.managers[0].classes = {{"Account", class_options(), "balance < 250"}, {"Customer"}};
  create_and_open();
  EXPECT_EQ(account_stats().entries, 2U);
  EXPECT_EQ(if_cached(*db, balance_by_key(1)), Lines{"100"});
  EXPECT_EQ(if_cached(*db, balances("balance < 250 and customerId = 7")), (Lines{"100", "200"}));
  EXPECT_EQ(balance_by_key(3)(), Lines{"300"});
  EXPECT_EQ(balances("")(), (Lines{"100", "200", "300"}));
  set_balance(1, 999);
  set_balance(3, 150);
  EXPECT_EQ(cached("balance < 250"), (Lines{"150", "200"}));
  EXPECT_EQ(balance_by_key(1)(), Lines{"999"});

  options.managers[0].classes[0].load_filter = "customer.name = 'Ada'";
  EXPECT_THAT(error_of<Invalid>([&] { open_bank(); }), HasSubstr("only that class's own attributes"));
}

class NoCache : public LocalMode {};
ATTUNE_ON_BOTH_DATABASES_WITH(NoCache, CacheType::none);

TEST_P(NoCache, AsksTheDatabaseEveryTime) {
  create_and_open();
  const Row ada = db->find_by_integer(customer.index, 7);
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(reads_made(*db, balance_by_key(1)), 1U);
    EXPECT_EQ(reads_made(*db, [&] { db->related_rows(ada, customer.relationship("accounts"), {}, {}); }), 1U);
  }
  EXPECT_EQ(account_stats().entries, 0U);
  EXPECT_EQ(account_stats().misses, 4U);
}

}  // namespace
}  // namespace attune::test
