// Capture and `init` do no harm to the other programs that use a database.
#include <atomic>
#include <future>

#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/postgres_cluster.hpp"
#include "tests/support/site.hpp"

namespace attune::test {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class CaptureRights : public ::testing::Test {
 protected:
  CaptureRights() {
    cluster.sql(
        "create role keeper login; create role batch login; create role stranger;"
        "grant create on database postgres to keeper; grant create on schema public to keeper");
    site.create();
    site.sql("grant all on account to batch; grant select on rate to batch");
  }

  void write_many_rows() const {
    connect(as_role(cluster.url(), "batch"))
        ->execute_script(
            "insert into account select g, 1, 1 from generate_series(10, 1500) g;"
            "delete from account where id >= 10");
  }

  PostgresCluster cluster;
  Site site{as_role(cluster.url(), "keeper")};
  Site as_superuser{cluster.url()};
};

TEST_F(CaptureRights, EachThatIsLostIsFoundAndMended) {
  for (const char* loss :
       {"revoke usage on schema attune_capture from public", "revoke select on attune_capture.settings from public",
        "revoke execute on function attune_capture.admit from public",
        "revoke execute on all functions in schema attune_capture from public",
        "revoke insert on attune_capture.log from keeper",
        "revoke all on attune_capture.pruned, attune_capture.spared from keeper",
        "alter table attune_capture.log enable row level security, force row level security",
        "alter function attune_capture.log_table owner to stranger",
        "alter function attune_capture.changes security invoker", "alter table attune_capture.log owner to stranger"}) {
    SCOPED_TRACE(loss);
    cluster.sql(loss);
    EXPECT_THAT(as_superuser.findings(), Contains(HasSubstr("error")));
    as_superuser.init();
    EXPECT_THAT(as_superuser.findings(), IsEmpty());
    write_many_rows();
    Site reader(as_role(cluster.url(), "batch"));
    reader.open();
    EXPECT_EQ(reader.cached("id = 1"), Lines{"100"});
  }
}

TEST_F(CaptureRights, AWriterNeedsNoneOnTheSchemaAndAReaderIsToldWhatIsMissing) {
  cluster.sql("revoke usage on schema attune_capture from public");
  write_many_rows();
  Site reader(as_role(cluster.url(), "batch"));
  EXPECT_THAT(error_of<Invalid>([&] { reader.open(); }), HasSubstr("run `attune init`"));
  EXPECT_THAT(reader.findings(), Contains(HasSubstr("may use the schema attune_capture")));
}

TEST_F(CaptureRights, DoNotDependOnWhoLastRanInit) {
  cluster.sql("create role deployer login in role keeper");
  Site later(as_role(cluster.url(), "deployer"));
  std::vector<Mapping> mappings = Site::mappings();
  mappings.front().body += "<Index name='byBalance'>balance</Index>";
  later.model = model_of(mappings);
  later.init();
  cluster.sql("drop role deployer");  // which PostgreSQL refuses if it owns anything
  write_many_rows();
}

TEST_F(CaptureRights, LetATablesOwnerAddPartitions) {
  cluster.sql(
      "drop table rate; create table rate (id int primary key, amount float8) partition by range (id);"
      "alter table rate owner to batch; grant create on schema public to batch");
  as_superuser.init();
  const Site owner(as_role(cluster.url(), "batch"));
  EXPECT_NO_THROW(owner.sql("create table low partition of rate for values from (0) to (10)"));
  cluster.sql("revoke execute on all functions in schema attune_capture from public");
  EXPECT_THAT(as_superuser.findings(), Contains(HasSubstr("can add no partition to rate")));
  as_superuser.init();
  EXPECT_NO_THROW(owner.sql("create table high partition of rate default"));
}

TEST_F(CaptureRights, InitSaysWhatItsRoleCannotMend) {
  cluster.sql("alter function attune_capture.log_table owner to stranger");
  EXPECT_THAT(error_of<Invalid>([&] { site.init(); }), HasSubstr("log_table(oid) belongs to stranger"));
}

class InitBesideWriters : public ::testing::Test {
 protected:
  InitBesideWriters() { site.create(); }

  // The writer takes its second table once `init` waits for its first. It looks for a deadlock at once.
  void expect_writer_to_survive(const std::string& first, const std::string& second, const InitOptions& how = {}) {
    const auto writer = connect(database.url(), {.timeout = std::chrono::seconds(60)});
    writer->execute_script("begin; set local deadlock_timeout = 1; update " + first + " set id = id");
    auto init = std::async(std::launch::async, [&] { site.init(how); });
    EXPECT_TRUE(eventually([&] {
      return site.value_of(
                 "select count(*) from pg_locks where not granted and relation = '" + first +
                 "'::regclass and database = (select oid from pg_database where datname = current_database())") == "1";
    }));
    EXPECT_NO_THROW(writer->execute_script("update " + second + " set id = id"));
    writer->execute_script("commit");
    init.get();
  }

  TestDatabase database{Dialect::postgres};
  Site site{database.url()};
};

TEST_F(InitBesideWriters, NeverHoldsOneTableWhileItWaitsForAnother) {
  for (const auto& [first, second] : {std::pair{"account", "rate"}, {"rate", "account"}}) {
    expect_writer_to_survive(first, second, {.remove_capture = true});
    EXPECT_EQ(site.value_of("select count(*) from pg_trigger"), "0");
    expect_writer_to_survive(first, second);
    EXPECT_THAT(site.findings(), IsEmpty());
  }
}

TEST_F(InitBesideWriters, NorOnePartitionWhileItWaitsForAnother) {
  site.sql(
      "drop table rate; create table rate (id int primary key, amount float8) partition by range (id);"
      "create table low partition of rate for values from (0) to (10); create table high partition of rate default;"
      "insert into rate values (1, 1), (11, 1)");
  expect_writer_to_survive("high", "low");
  EXPECT_THAT(site.findings(), IsEmpty());
}

TEST_F(InitBesideWriters, GetsTwoPartitionsThatAreNeverBothFree) {
  site.sql(
      "drop table rate; create table rate (id int primary key, amount float8) partition by range (id);"
      "create table low partition of rate for values from (0) to (10); create table high partition of rate default");
  // So that a slow machine has the same chances as any other.
  site.sql("alter database " + site.value_of("select current_database()") + " set deadlock_timeout = '10s'");
  std::atomic<bool> done = false;
  std::vector<std::future<void>> writers;
  for (const std::string partition : {"low", "high"}) {
    const std::shared_ptr<Connection> writer = connect(database.url(), {.timeout = std::chrono::seconds(60)});
    const std::string take = "begin; lock " + partition + " in row exclusive mode";
    writer->execute_script(take);
    // Each gives its partition up only when it is asked to, and queues for it again at once.
    writers.push_back(std::async(std::launch::async, [&done, writer, partition, take] {
      while (!done) {
        writer->query(
            {"select 1 from pg_locks where not granted and relation = $1::regclass limit 1", {Value(partition)}},
            [&](const ResultRow&) { writer->execute_script("commit; " + take); });
      }
    }));
  }
  EXPECT_NO_THROW(site.init());
  done = true;
  std::ranges::for_each(writers, &std::future<void>::get);
  EXPECT_THAT(site.findings(), IsEmpty());
}

TEST_F(InitBesideWriters, NorForTheTargetsOfNewForeignKeys) {
  const auto refers_to = [](const std::string& name) {
    return "<Relationship name='of" + name + "' relatedObject='" + name +
           "' cardinality='many-to-one'>this.id = " + name + ".id</Relationship>";
  };
  std::vector<Mapping> mappings = Site::mappings();
  mappings.push_back({"Fee", "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>" +
                                 refers_to("Account") + refers_to("Rate")});
  site.model = model_of(mappings);
  site.options.managers.front().classes.clear();
  expect_writer_to_survive("rate", "account");
  EXPECT_EQ(site.value_of("select count(*) from pg_constraint where contype = 'f'"), "2");
}

class SqliteIndices : public ::testing::Test {
 protected:
  SqliteIndices() {
    site.sql(
        "create table account (id integer primary key, customer_id int not null, balance int not null, email text);"
        "create unique index by_email on account (email);"
        "with recursive n(i) as (select 1 union all select i + 1 from n where i < 5000) "
        "insert into account select i, i, i, 'a' || i from n");
    site.init();
  }

  // The steps of SQLite's virtual machine, with those of the triggers.
  std::int64_t steps_to_write() {
    const auto writer = connect(database.url());
    writer->execute({"insert into account values (null, 1, 1, hex(randomblob(8)))"});
    writer->execute({"update account set email = hex(randomblob(8)) where id = 1"});
    std::int64_t steps = 0;
    writer->query({"select sum(nstep) from sqlite_stmt where sql like '%random' || 'blob%'"},
                  [&](const ResultRow& row) { steps = row.get(0, Type::int64).get<std::int64_t>(); });
    EXPECT_GT(steps, 0);
    return steps;
  }

  TestDatabase database{Dialect::sqlite};
  Site site{database.url()};
};

TEST_F(SqliteIndices, OneThatIsDroppedOrRedefinedMakesNoWriterScan) {
  EXPECT_LT(steps_to_write(), 1000);
  site.sql("drop index by_email");
  EXPECT_LT(steps_to_write(), 1000);
  site.sql("create unique index by_email on account (balance, email)");
  EXPECT_LT(steps_to_write(), 1000);
}

TEST_F(SqliteIndices, ReplaceIsLoggedWhereverTheIndexIsInTheSchema) {
  site.sql("drop index by_email; create table filler (a); create unique index by_email on account (email)");
  EXPECT_THAT(site.findings(), IsEmpty());
  site.open();
  EXPECT_EQ(site.cached("id = 5"), Lines{"5"});
  site.sql("replace into account values (9000, 1, 1, 'a5')");
  EXPECT_TRUE(site.comes_to("id = 5", {}));

  const std::int64_t with_search = steps_to_write();
  site.init();
  EXPECT_LT(steps_to_write(), with_search);
}

TEST(UnvalidatedNotNull, FailsTheNullableCheck) {
  if (postgres_version() < 18) {
    GTEST_SKIP() << "NOT NULL ... NOT VALID came with PostgreSQL 18";
  }
  const TestDatabase database(Dialect::postgres);
  const Site site(database.url());
  site.create();
  site.sql(
      "alter table account alter balance drop not null; update account set balance = null where id = 1;"
      "alter table account add not null balance not valid");
  EXPECT_THAT(site.findings(Check::nullable),
              ::testing::ElementsAre(::testing::AllOf(HasSubstr("NOT VALID"), HasSubstr("1 null is stored"))));
}

}  // namespace
}  // namespace attune::test
