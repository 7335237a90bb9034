// Ways in which a cache could stay wrong for good.
#include <filesystem>

#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/pg_bouncer.hpp"
#include "tests/support/postgres_cluster.hpp"
#include "tests/support/site.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class StaleForGood : public ::testing::TestWithParam<CacheType> {
 protected:
  static constexpr const char* green_account =
      "create schema green; create table green.account (like account including all);"
      "insert into green.account select id, customer_id, balance + 1 from account";

  // Reads that fail, while connections to a server that is gone are found out, do not count.
  static bool recovers_to(Site& site, const std::string& filter, const Lines& wanted) {
    return eventually([&] {
      try {
        return if_cached(*site.db, site.balances(filter)) == wanted;
      } catch (const Unavailable&) {
        return false;
      }
    });
  }
};
INSTANTIATE_TEST_SUITE_P(In, StaleForGood, ::testing::Values(CacheType::partial, CacheType::full),
                         [](const auto& cache) { return cache.param == CacheType::full ? "full" : "partial"; });

constexpr const char* prepared_update =
    "begin; update account set balance = 101 where id = 1; prepare transaction 'outside'";

TEST_P(StaleForGood, APreparedTransactionIsSeenThoughACrashTookItsEntry) {
  PostgresCluster cluster({"max_prepared_transactions=2"});
  Site site(cluster.url(), GetParam());
  site.create();
  site.sql(prepared_update);
  cluster.crash();
  site.open();
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});
  site.sql("commit prepared 'outside'");
  EXPECT_TRUE(site.comes_to("id = 1", {"101"}));
}

TEST_P(StaleForGood, APreparedTransactionIsSeenAfterAFailOver) {
  PostgresCluster primary({"max_prepared_transactions=2"});
  Site site(primary.url(), GetParam());
  site.create();
  site.sql(prepared_update);
  const PostgresCluster standby(primary, PostgresCluster::Standby());
  TcpProxy address(primary.port());
  site.open(address.route(primary.url()));
  EXPECT_EQ(site.cached("id = 2"), Lines{"200"});

  primary.kill();
  standby.sql("select pg_promote()");
  standby.sql("update account set balance = 201 where id = 2");
  address.retarget(standby.port());
  ASSERT_TRUE(recovers_to(site, "id = 2", {"201"}));
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});
  standby.sql("commit prepared 'outside'");
  EXPECT_TRUE(site.comes_to("id = 1", {"101"}));
}

TEST_P(StaleForGood, AnAddressThatLeadsToAnotherServerFillsNoCacheThatTheOldOneVouchesFor) {
  const PostgresCluster old_primary;
  Site site(old_primary.url(), GetParam());
  site.create();
  const PostgresCluster promoted(old_primary, PostgresCluster::Standby());
  promoted.sql("select pg_promote()");
  TcpProxy address(old_primary.port());
  site.pool().idle_timeout = std::chrono::milliseconds(20);
  site.open(address.route(old_primary.url()));
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});

  address.retarget(promoted.port());
  ASSERT_TRUE(eventually([&] { return site.db->stats().databases.front().pool.open == 0; }));
  site.db->clear_cache();
  EXPECT_EQ(site.cached("id = 2"), Lines{"200"});
  promoted.sql("update account set balance = 201 where id = 2");
  EXPECT_TRUE(site.comes_to("id = 2", {"201"}));
}

TEST_P(StaleForGood, ANewSearchPathIsFollowedEvenByHits) {
  const TestDatabase database(Dialect::postgres);
  Site site(database.url(), GetParam());
  site.create();
  site.open();
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});
  site.sql(green_account);
  site.sql("alter database " + site.value_of("select current_database()") + " set search_path = green, public");
  site.init();
  EXPECT_TRUE(site.comes_to("id = 1", {"101"}));
  site.sql("update account set balance = 102 where id = 1");
  EXPECT_TRUE(site.comes_to("id = 1", {"102"}));
}

TEST_P(StaleForGood, ATableThatComesToHideAnotherIsReadAndWritten) {
  const TestDatabase database(Dialect::postgres);
  Site site(database.url(), GetParam());
  site.create();
  site.sql("create schema green; alter database " + site.value_of("select current_database()") +
           " set search_path = green, public");
  site.pool().max_connections = 1;
  site.open();
  site.db->transact([&](Transaction& tx) { site.set_balance(tx, 1, 101); });
  EXPECT_EQ(site.cached("id = 1"), Lines{"101"});
  site.sql(
      "create table green.account (like public.account including all); insert into green.account values (1, 7, 5)");
  site.init();
  EXPECT_TRUE(site.comes_to("id = 1", {"5"}));
  site.db->transact([&](Transaction& tx) { site.set_balance(tx, 1, 6); });
  EXPECT_EQ(site.value_of("select balance from green.account"), "6");
}

TEST_P(StaleForGood, ASearchPathFromTheServersFilesIsFollowed) {
  const PostgresCluster cluster;
  Site site(cluster.url(), GetParam());
  site.create();
  site.sql(green_account);
  Site(cluster.url() + "?options=-csearch_path%3Dgreen,public").init();
  site.open();
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});
  const auto older = connect(cluster.url());
  site.sql("alter system set search_path = green, public");
  site.sql("select pg_reload_conf()");
  EXPECT_TRUE(site.comes_to("id = 1", {"101"}));
  // An open connection keeps the vantage that it reports.
  EXPECT_EQ(older->execute({"delete from account where balance = 100"}), 1U);
}

TEST_P(StaleForGood, WhatATransactionLeftInItsSessionFillsNoCache) {
  const TestDatabase database(Dialect::postgres);
  Site site(database.url(), GetParam());
  site.create();
  site.sql(green_account);
  site.pool().max_connections = 1;
  site.open();
  for (const char* sql :
       {"set search_path = green", "set search_path = nowhere", "select set_config('search_path', 'green', false)",
        "create temp table account as select * from green.account"}) {
    site.db->transact([&](Transaction& tx) { tx.query_sql({sql}); });
    site.db->clear_cache();
    EXPECT_EQ(site.balances("id = 1")(), Lines{"100"}) << sql;
    EXPECT_EQ(site.cached("id = 1"), Lines{"100"}) << sql;
  }
}

TEST_P(StaleForGood, BehindAPoolerEachFillIsChecked) {
  const TestDatabase database(Dialect::postgres);
  Site site(database.url(), GetParam());
  site.create();
  site.sql(green_account);
  const PgBouncer bouncer(database);
  site.open(bouncer.url());
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});
  // Another client alters the one session that all share, and puts it back.
  const auto stranger = connect(bouncer.url());
  for (int round = 0; round < 5; ++round) {
    stranger->execute_script("set search_path = green, public");
    site.db->clear_cache();
    site.balances("id = 2")();
    stranger->execute_script("reset search_path");
    EXPECT_TRUE(site.comes_to("id = 2", {"200"}));
  }
}

TEST_P(StaleForGood, ASqliteTemporaryTableFillsNoCache) {
  const TestDatabase database(Dialect::sqlite);
  Site site(database.url(), GetParam());
  site.create();
  site.pool().max_connections = 1;
  site.open();
  site.db->transact([](Transaction& tx) {
    tx.execute_sql({"create temp table account as select id, customer_id, 0 as balance from main.account"});
  });
  site.db->clear_cache();
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});
}

TEST_P(StaleForGood, ASymbolicLinkIsFollowedWhenItMoves) {
  const TempFolder folder;
  for (const char* release : {"a", "b"}) {
    std::filesystem::create_directory(folder.path() / release);
    Site("sqlite:" + folder.write(std::string(release) + "/site.db", "").string()).create();
  }
  std::filesystem::create_directory_symlink("a", folder.path() / "current");
  Site site("sqlite:" + (folder.path() / "current/site.db").string(), GetParam());
  site.open();
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});

  std::filesystem::create_directory_symlink("b", folder.path() / "next");
  std::filesystem::rename(folder.path() / "next", folder.path() / "current");
  site.sql("update account set balance = 101 where id = 1");
  EXPECT_TRUE(site.comes_to("id = 1", {"101"}));
}

TEST_P(StaleForGood, AVirtualColumnIsNotTakenFromTheLog) {
  if (postgres_version() < 18) {
    GTEST_SKIP() << "virtual columns came with PostgreSQL 18";
  }
  const TestDatabase database(Dialect::postgres);
  Site site(database.url(), GetParam());
  site.create();
  site.sql(
      "alter table account drop customer_id, add raw int default 70,"
      " add customer_id int generated always as (raw / 10) virtual");
  EXPECT_THAT(site.findings(), ElementsAre(HasSubstr("log the virtual column customer_id")));
  site.open();
  EXPECT_TRUE(site.never_caches("customerId = 7"));

  site.init();
  EXPECT_THAT(site.findings(), ElementsAre(HasSubstr("warning: Account: account.customer_id is a virtual column")));
  EXPECT_EQ(site.cached("customerId = 7"), (Lines{"100", "200", "300"}));
  site.sql("update account set raw = 80 where id = 1; insert into account (id, balance) values (4, 400)");
  EXPECT_TRUE(site.comes_to("customerId = 7", {"200", "300", "400"}));
  site.sql("alter table account alter customer_id set expression as (raw / 11)");
  EXPECT_TRUE(site.comes_to("customerId = 7", {"100"}));
}

// Roles belong to a whole cluster, so these have their own.
class RowSecurity : public ::testing::Test {
 protected:
  static constexpr const char* policy =
      "create role app login; grant select on all tables in schema public to app;"
      "alter table account enable row level security; create policy own on account using (customer_id = 7)";

  PostgresCluster cluster;
};

TEST_F(RowSecurity, IsNotCachedInLocalMode) {
  Site site(cluster.url(), CacheType::partial, Mode::local);
  site.create();
  site.sql(policy);
  site.open(as_role(cluster.url(), "app"));
  EXPECT_TRUE(site.never_caches("id = 1"));
  EXPECT_THAT(site.findings(), ElementsAre(HasSubstr("row security")));
}

TEST_F(RowSecurity, IsNotCachedThroughAViewWithATimeToLive) {
  Site site(cluster.url());
  site.create();
  site.sql(std::string(policy) +
           "; create view own_account as select * from account; alter view own_account owner to app");
  site.class_options("Account") = {.time_to_live = std::chrono::hours(1), .table = "own_account"};
  site.open();
  EXPECT_EQ(site.balances("balance > 0")(), (Lines{"100", "200"}));
  EXPECT_TRUE(site.never_caches("id = 1"));
  EXPECT_THAT(site.findings(), ElementsAre(HasSubstr("row security")));
}

TEST_F(RowSecurity, EndsCachingWhenARoleNoLongerBypassesIt) {
  Site site(cluster.url());
  site.create();
  site.sql(std::string(policy) + "; alter role app bypassrls");
  site.open(as_role(cluster.url(), "app"));
  EXPECT_THAT(site.findings(), IsEmpty());
  EXPECT_EQ(site.cached("id = 3"), Lines{"300"});
  site.sql("alter role app nobypassrls");
  EXPECT_TRUE(eventually([&] { return site.balances("id = 3")().empty(); }));
  EXPECT_TRUE(site.never_caches("id = 1"));
  site.sql("alter role app bypassrls");
  EXPECT_TRUE(site.comes_to("id = 3", {"300"}));
}

}  // namespace
}  // namespace attune::test
