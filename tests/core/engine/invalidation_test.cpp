#include "tests/core/engine/bank.hpp"

namespace attune::test {
namespace {

class Invalidation : public Bank {
 protected:
  std::function<Lines()> customers(const std::string& filter) {
    return [this, filter] { return show(*model, rows_where(*db, "Customer", filter).list, {"id"}); };
  }
};
ATTUNE_ON_BOTH_DATABASES_WITH(Invalidation, CacheType::partial, CacheType::full);

TEST_P(Invalidation, AnOutsideWriteReachesRowsAbsencesAndLists) {
  create_and_open();
  EXPECT_EQ(once_cached(*db, balance_by_key(2)), Lines{"200"});
  EXPECT_EQ(once_cached(*db, balance_by_key(4)), Lines{});
  EXPECT_EQ(cached("customerId = 7"), (Lines{"100", "200"}));
  EXPECT_EQ(cached("customerId = 8"), Lines{"300"});
  EXPECT_EQ(cached("balance > 250"), Lines{"300"});
  EXPECT_EQ(cached("id in (1, 4, 1)"), Lines{"100"});
  EXPECT_EQ(cached("id = 2 and balance < 201"), Lines{"200"});

  write_outside(
      "update ACCOUNT set CUSTOMER_ID = 8, BALANCE = 201 where ID = 2; insert into ACCOUNT values (4, 9, 400)");
  EXPECT_EQ(balance_by_key(2)(), Lines{"201"});
  EXPECT_EQ(balance_by_key(4)(), Lines{"400"});
  EXPECT_EQ(cached("customerId = 7"), Lines{"100"});
  EXPECT_EQ(cached("customerId = 8"), (Lines{"201", "300"}));
  EXPECT_EQ(cached("balance > 250"), (Lines{"300", "400"}));
  EXPECT_EQ(cached("id in (1, 4, 1)"), (Lines{"100", "400"}));
  EXPECT_EQ(cached("id = 2 and balance < 201"), Lines{});

  write_outside(on_postgres() ? "truncate ACCOUNT" : "delete from ACCOUNT");
  EXPECT_EQ(balance_by_key(2)(), Lines{});
  EXPECT_EQ(cached("customerId = 8"), Lines{});
}

TEST_P(Invalidation, AKeyTooLargeForItsAttributeHidesNoOtherRow) {
  create_and_open();
  cached("id = 3");
  EXPECT_EQ(balances("id = 4294967297")(), Lines{});
  EXPECT_EQ(cached("id = 1"), Lines{"100"});
}

TEST_P(Invalidation, AWriteDropsOnlyWhatDependsOnItsValues) {
  create_and_open();
  cached("id = 1");
  cached("customerId = 7");
  const std::uint64_t dropped = account_stats().invalidations;
  write_outside("update ACCOUNT set BALANCE = 301 where ID = 3; insert into ACCOUNT values (4, 8, 400)");
  EXPECT_EQ(account_stats().invalidations, dropped);
  write_outside("insert into ACCOUNT values (5, 7, 500)");
  EXPECT_EQ(account_stats().invalidations, dropped + 1);
}

TEST_P(Invalidation, APinnedResultStillDependsOnTheTablesThatItJoins) {
  create_and_open();
  EXPECT_EQ(cached("customerId = 7 and customer.name = 'Ada'"), (Lines{"100", "200"}));
  write_outside("update CUSTOMER set NAME = 'Augusta' where ID = 7");
  EXPECT_EQ(cached("customerId = 7 and customer.name = 'Ada'"), Lines{});
}

TEST_P(Invalidation, AResultThatJoinsItsOwnTableDependsOnAllOfIt) {
  create_and_open();
  EXPECT_EQ(cached("id = 1 and customer.accounts.balance = 200"), Lines{"100"});
  write_outside("update ACCOUNT set BALANCE = 201 where ID = 2");
  EXPECT_EQ(cached("id = 1 and customer.accounts.balance = 200"), Lines{});
}

TEST_P(Invalidation, OwnCommitsAreReadAtOnceEvenThroughRawSql) {
  create_and_open();
  for (int balance = 101; balance < 104; ++balance) {
    cached("id = 1");
    cached("customerId = 7");
    set_balance(1, balance);
    EXPECT_EQ(balance_by_key(1)(), Lines{std::to_string(balance)});
    EXPECT_EQ(balances("customerId = 7")(), (Lines{std::to_string(balance), "200"}));
  }
  cached("id = 3");
  db->transact([](Transaction& tx) { tx.execute_sql({"update ACCOUNT set BALANCE = 0"}); });
  EXPECT_EQ(balance_by_key(3)(), Lines{"0"});
}

TEST_P(Invalidation, AColumnThatIgnoresCaseIsNotPinned) {
  outside.sql(on_postgres() ? "create extension citext; create table CUSTOMER(ID int primary key, NAME citext)"
                            : "create table CUSTOMER(ID int primary key, NAME text collate nocase)");
  create_and_open();
  EXPECT_EQ(once_cached(*db, customers("name = 'ALAN'")), Lines{});
  write_outside("insert into CUSTOMER values (9, 'Alan')");
  EXPECT_EQ(once_cached(*db, customers("name = 'ALAN'")), Lines{"9"});
}

TEST_P(Invalidation, PaddedTextIsComparedAsItIsStored) {
  create_and_open();
  EXPECT_EQ(once_cached(*db, customers("name = 'Alan '")), Lines{});
  write_outside("insert into CUSTOMER values (9, 'Alan ')");
  EXPECT_EQ(once_cached(*db, customers("name = 'Alan '")), Lines{"9"});
  EXPECT_EQ(once_cached(*db, customers("name = 'Alan'")), Lines{});
  EXPECT_EQ(once_cached(*db, customers("id = 9 and name = 'Alan'")), Lines{});
}

TEST_P(Invalidation, ATableWithoutItsTriggersIsNotServedUntilTheyAreBack) {
  create_and_open();
  cached("id = 1");
  const auto triggers =
      outside.rows("select name from " +
                   std::string(on_postgres() ? "(select '' as name) t"
                                             : "sqlite_schema where type = 'trigger' and tbl_name = 'ACCOUNT'"));
  for (const std::string& trigger : triggers) {
    outside.sql(on_postgres() ? "alter table ACCOUNT disable trigger user" : "drop trigger \"" + trigger + "\"");
  }
  write_outside("update ACCOUNT set BALANCE = 101 where ID = 1");
  ASSERT_TRUE(eventually([&] { return balance_by_key(1)() == Lines{"101"}; }));
  write_outside("update ACCOUNT set BALANCE = 102 where ID = 1");
  EXPECT_EQ(balance_by_key(1)(), Lines{"102"});
  EXPECT_EQ(if_cached(*db, balance_by_key(1)), std::nullopt);

  init_databases(model, make_settings(options, *model));
  EXPECT_EQ(cached("id = 1"), Lines{"102"});
}

TEST_P(Invalidation, AViewIsCachedOnlyOnceItsBaseTablesAreNamed) {
  create();
  outside.sql("create view RICH as select * from ACCOUNT where BALANCE > 150");
  ClassOptions view = class_options();
  view.table = "RICH";
  options.managers[0].classes = {{"Account", view}, {"Customer"}, {"Marker"}};
  open_bank();
  once_cached(*db, customers("id = 7"));
  EXPECT_EQ(balances("customerId = 7")(), Lines{"200"});
  EXPECT_EQ(if_cached(*db, balances("customerId = 7")), std::nullopt);

  options.managers[0].classes[0].options.base_tables = {"ACCOUNT"};
  init_databases(model, make_settings(options, *model));
  open_bank();
  EXPECT_EQ(cached("customerId = 7"), Lines{"200"});
  write_outside("update ACCOUNT set BALANCE = 199 where ID = 1");
  EXPECT_EQ(cached("customerId = 7"), (Lines{"199", "200"}));
}

TEST_P(Invalidation, AResultThatJoinsAViewIsDroppedWhenTheViewIsRedefined) {
  create();
  outside.sql("create view RICH as select * from ACCOUNT where BALANCE > 150");
  ClassOptions view = class_options();
  view.table = "RICH";
  view.base_tables = {"ACCOUNT"};
  options.managers[0].classes = {{"Account", view}, {"Customer"}, {"Marker"}};
  init_databases(model, make_settings(options, *model));
  open_bank();
  EXPECT_EQ(once_cached(*db, customers("accounts.balance = 200")), Lines{"7"});
  outside.sql(std::string(on_postgres() ? "create or replace" : "drop view RICH; create") +
              " view RICH as select * from ACCOUNT where BALANCE > 250");
  EXPECT_TRUE(comes_to_cache(*db, customers("accounts.balance = 200"), {}));
}

class OwnSource : public Bank {};
INSTANTIATE_TEST_SUITE_P(On, OwnSource, ::testing::Values(DatabaseAndCache(Dialect::postgres, CacheType::partial)),
                         database_and_cache_label);

// This source never renews its connections.
TEST_P(OwnSource, FillsByNoStatementFromBeforeItsTableWasHidden) {
  create();
  outside.sql("create schema postgres");  // which is first in that role's search path
  open_bank();
  EXPECT_EQ(cached("id = 1"), Lines{"100"});
  outside.sql(
      "create table postgres.account (like public.account including all); insert into account values (1, 7, 5)");
  init_databases(model, make_settings(options, *model), {.foreign_keys = false});
  EXPECT_TRUE(comes_to_cache(*db, balances("id = 1"), {"5"}));
}

}  // namespace
}  // namespace attune::test
