#include "attune/connection.hpp"

#include <cmath>
#include <limits>

#include "tests/core/drivers/connected.hpp"

namespace attune::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

class Drivers : public OnBothDatabases, protected Connected {
 protected:
  Drivers() : Connected(GetParam()) {}
  static bool on_postgres() { return GetParam() == Dialect::postgres; }
};
ATTUNE_ON_BOTH_DATABASES(Drivers);

struct StoredSamples {
  Type type;
  std::string column_type;
  std::vector<std::string> texts;
};

std::vector<StoredSamples> stored_samples(bool postgres) {
  return {
      {Type::boolean, "boolean", {"true", "false"}},
      {Type::int16, "smallint", {"-32768", "32767"}},
      {Type::int64, "bigint", {"-9223372036854775808", "9223372036854775807"}},
      {Type::float32, "real", {"0.1", "3.4028235e38", "NaN"}},
      {Type::float64, "double precision", {"0.1", "5e-324", "1.7976931348623157e308", "NaN", "-Infinity"}},
      {Type::decimal,
       postgres ? "numeric" : "text",
       {"0", "-0.00001", "10000", "12345678901234567890.123456789012345678", "99999999999999999999999999999999999999"}},
      {Type::string, "text", {"", "NULL", "\\N", "a\tb\r\nc\\", "{\"x\",'y'}", " \u00e9\U0001F600 ", "\\."}},
      {Type::date, "date", {"0001-01-01", "1999-12-31", "9999-12-31"}},
      {Type::time, "time", {"00:00:00", "23:59:59.999999"}},
      {Type::timestamp, "timestamp", {"0001-01-01T00:00:00Z", "1969-12-31T23:59:59.5Z", "9999-12-31T23:59:59.999999Z"}},
      {Type::bytes, postgres ? "bytea" : "blob", {"", "005C0AFF"}},
  };
}

TEST_P(Drivers, EveryTypeComesBackExactlyFromParametersBulkInsertsAndArrays) {
  for (const StoredSamples& samples : stored_samples(on_postgres())) {
    SCOPED_TRACE(samples.column_type);
    std::vector<Value> values{Value()};
    for (std::size_t index = 0; index < 40; ++index) {
      values.push_back(parse_value(samples.type, samples.texts[index % samples.texts.size()]));
    }
    connection->execute_script("DROP TABLE IF EXISTS v; CREATE TABLE v (n int, x " + samples.column_type + ")");
    const auto take_all = [&] {
      const std::vector<Value> stored = column({"SELECT x FROM v ORDER BY n"}, samples.type);
      connection->execute({"DELETE FROM v"});
      return stored;
    };
    std::vector<Value> cells;
    ValueArray numbers;
    connection->begin({});
    for (const Value& value : values) {
      numbers.values.emplace_back(static_cast<std::int64_t>(cells.size()));
      cells.insert(cells.end(), {numbers.values.back(), value});
      connection->execute({"INSERT INTO v (x, n) VALUES ($2, $1)", {numbers.values.back(), value}});
    }
    EXPECT_EQ(take_all(), values);
    connection->insert_rows({.name = "v"}, std::vector<std::string>{"n", "x"}, cells);
    EXPECT_EQ(take_all(), values);
    connection->execute({on_postgres()
                             ? "INSERT INTO v SELECT * FROM unnest($1::int[], $2::" + samples.column_type + "[])"
                             : "INSERT INTO v SELECT c1, c2 FROM attune_arrays($1, $2)",
                         {numbers, ValueArray{samples.type, values}}});
    EXPECT_EQ(take_all(), values);
    connection->commit();
  }
}

TEST_P(Drivers, AColumnOfAnotherTypeConvertsExactlyOrIsRefusedByName) {
  EXPECT_THAT(column({"SELECT 7"}, Type::decimal), ElementsAre(Value(Decimal(7))));
  EXPECT_THAT(column({"SELECT 1"}, Type::boolean), ElementsAre(Value(true)));
  EXPECT_THAT(column({"SELECT 7"}, Type::string), ElementsAre(Value(std::string("7"))));
  EXPECT_THAT(column({"SELECT '2020-01-05'"}, Type::timestamp), ElementsAre(Value(at("2020-01-05"))));
  for (const auto& [expression, type] : std::vector<std::pair<std::string, Type>>{{"1.5", Type::int32},
                                                                                  {"300", Type::int8},
                                                                                  {"2", Type::boolean},
                                                                                  {"'soon'", Type::date},
                                                                                  {"1", Type::bytes}}) {
    EXPECT_THAT(error_of<Invalid>([&] { column({"SELECT " + expression + " AS odd"}, type); }), HasSubstr("odd"));
  }
}

TEST_P(Drivers, CountsTheRowsThatEachStatementChanged) {
  connection->begin({});
  const std::vector<Statement> batch{
      insert(1), insert(2), {"UPDATE t SET id = id + 10"}, {"CREATE TABLE u (x int)"}, {"SELECT * FROM t"}};
  EXPECT_THAT(connection->execute_batch(batch), ElementsAre(1, 1, 2, 0, 0));
  connection->commit();
  EXPECT_THAT(ids(), ElementsAre("11", "12"));
}

TEST_P(Drivers, ABatchLargerThanEveryBufferAndTheStatementCacheRuns) {
  std::vector<Statement> batch;
  batch.reserve(1500);
  for (int id = 0; id < 1500; ++id) {
    batch.push_back({"INSERT INTO t VALUES ($1 + " + std::to_string(id % 400) + ") RETURNING $2",
                     {Value(id * 1000), Value(std::string(5000, 'x'))}});
  }
  connection->begin({});
  connection->execute_batch(batch);
  connection->commit();
  EXPECT_THAT(database.rows("SELECT count(*) FROM t"), ElementsAre("1500"));
  if (on_postgres()) {
    EXPECT_LT(column({"SELECT count(*) FROM pg_prepared_statements"}, Type::int64).at(0).get<std::int64_t>(), 300);
  }
}

TEST_P(Drivers, ATransactionWithAFailedWriteDoesNotCommit) {
  connection->begin({});
  const std::vector<Statement> batch{insert(1), insert(1), {"INSERT INTO t VALUES (5)"}};
  EXPECT_THAT(error_of<Conflict>([&] { connection->execute_batch(batch); }),
              HasSubstr(on_postgres() ? "\"t_pkey\" on table \"t\"" : "t.id"));
  EXPECT_THROW(connection->commit(), Invalid);
  EXPECT_FALSE(connection->in_transaction());
  connection->execute(batch.back());
  EXPECT_THAT(ids(), ElementsAre("5"));
}

TEST_P(Drivers, RollingBackToASavepointMendsAFailedTransaction) {
  connection->begin({});
  connection->execute(insert(1));
  connection->execute({"SAVEPOINT s"});
  EXPECT_THROW(connection->execute(insert(1)), Conflict);
  connection->execute_script("ROLLBACK TO SAVEPOINT s");
  connection->commit();
  EXPECT_THAT(ids(), ElementsAre("1"));
}

TEST_P(Drivers, ForeignKeysAreEnforcedAndNameTheTable) {
  database.sql(
      "CREATE TABLE child (id int REFERENCES t); "
      "CREATE TABLE late (id int REFERENCES t DEFERRABLE INITIALLY DEFERRED)");
  EXPECT_THAT(error_of<Invalid>([&] { connection->execute({"INSERT INTO child VALUES (1)"}); }), HasSubstr("child"));
  EXPECT_THROW(connection->execute({"INSERT INTO late VALUES (1)"}), Invalid);
  connection->begin({});
  connection->execute({"INSERT INTO late VALUES (1)"});
  EXPECT_THAT(error_of<Invalid>([&] { connection->commit(); }), HasSubstr("late"));
  EXPECT_FALSE(connection->in_transaction());
}

TEST_P(Drivers, MistakesInSqlAreInvalidAndLeaveTheConnectionUsable) {
  for (const char* sql : {"SELEC 1", "SELECT \"no such column\" FROM t", "SELECT 1; SELECT 2", "SELECT $1"}) {
    for (int attempt = 0; attempt < 2; ++attempt) {
      EXPECT_THROW(connection->execute({sql}), Invalid) << sql;
    }
  }
  EXPECT_THROW(connection->commit(), Invalid);
  connection->begin({.read_only = true});
  EXPECT_THROW(connection->begin({}), Invalid);
  EXPECT_THROW(connection->execute(insert(1)), Invalid);
  connection->rollback();
  EXPECT_EQ(connection->execute(insert(1)), 1);
}

TEST_P(Drivers, PreparedStatementsSurviveAChangeOfTheirTable) {
  const Statement all{"SELECT * FROM t WHERE id = $1", {Value(1)}};
  connection->execute(insert(1));
  for (const std::size_t width : {1U, 2U, 3U}) {
    if (width == 3) {
      connection->begin({});
    }
    std::size_t seen = 0;
    connection->query(all, [&](const ResultRow& row) { seen = row.size(); });
    EXPECT_EQ(seen, width);
    connection->rollback();
    database.sql("ALTER TABLE t ADD COLUMN c" + std::to_string(width) + " int");
  }
}

const char* const endless_rows = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r";

TEST_P(Drivers, AStreamNeedsNoEndAndMayBeDroppedEarly) {
  auto rows = connection->stream({endless_rows});
  for (std::int64_t expected = 1; expected < 100; ++expected) {
    ASSERT_EQ(rows->next()->get(0, Type::int64).get<std::int64_t>(), expected);
  }
  rows.reset();
  connection->begin({});
  connection->execute_batch(std::vector{insert(1), insert(2)});
  EXPECT_NE(connection->stream({"SELECT * FROM t"})->next(), nullptr);
  rows = connection->stream({"SELECT * FROM t WHERE id = $1", {Value(2)}});
  EXPECT_NE(rows->next(), nullptr);
  EXPECT_EQ(rows->next(), nullptr);
  EXPECT_EQ(rows->next(), nullptr);
  rows.reset();
  connection->commit();
  EXPECT_THAT(ids(), ElementsAre("1", "2"));
  EXPECT_THROW(connection->stream({"SELECT * FROM missing"})->next(), Invalid);
}

TEST_P(Drivers, ATransactionCanWriteBetweenTheRowsOfAStream) {
  connection->begin({});
  auto rows = connection->stream({endless_rows});
  for (int id = 1; id <= 1200; ++id) {
    ASSERT_EQ(rows->next()->get(0).get<std::int64_t>(), id);
    if (id % 400 == 0) {
      connection->execute(insert(id));
    }
  }
  connection->execute({"SAVEPOINT s"});
  rows = connection->stream({endless_rows});
  connection->execute({"ROLLBACK TO s"});
  rows.reset();
  connection->commit();
  EXPECT_THAT(ids(), ElementsAre("400", "800", "1200"));
}

TEST_P(Drivers, StatementsAndTransactionsTimeOut) {
  const Statement endless{std::string("SELECT count(*) FROM (") + endless_rows + ") AS x"};
  EXPECT_THROW(connect(database.url(), {.timeout = 60s, .statement_timeout = 100ms})->execute(endless), Unavailable);
  connection->begin({.timeout = 200ms});
  EXPECT_THROW(connection->execute_batch(std::vector{insert(1), endless}), Unavailable);
  EXPECT_THROW(connection->commit(), Error);
  EXPECT_THAT(ids(), ElementsAre());
}

TEST(Urls, LoseTheirPasswordHoweverItIsWritten) {
  for (const auto& [url, shown] : std::vector<std::pair<std::string, std::string>>{
           {"postgresql://ada:secret@127.0.0.1:1/db", "postgresql://ada@127.0.0.1:1/db"},
           {"postgresql://ada:x@secret@127.0.0.1:1/db", "postgresql://ada@127.0.0.1:1/db"},
           {"postgresql://ada:secret/secret@127.0.0.1:1/db", "postgresql://ada@127.0.0.1:1/db"},
           {"postgresql://ada:secret?a=secret@127.0.0.1:1/db", "postgresql://ada@127.0.0.1:1/db"},
           {"postgresql://ada:secret%zz@127.0.0.1:1/db", "postgresql://ada@127.0.0.1:1/db"},
           {"postgresql://127.0.0.1:1/db?password=secret&user=a@b", "postgresql://127.0.0.1:1/db?user=a@b"},
           {"postgresql://127.0.0.1:1/db?password=a&secret", "postgresql://127.0.0.1:1/db"},
           {"postgresql://127.0.0.1:1/db?oauth_client_secret=secret&sslmode=disable&scram_client_key=secret",
            "postgresql://127.0.0.1:1/db?sslmode=disable"},
           {"postgresql://127.0.0.1:1/db?scram_server_key=secret&from_a_later_libpq=secret",
            "postgresql://127.0.0.1:1/db"},
           {"postgresql://127.0.0.1:1/db?%70assword=secret", "postgresql://127.0.0.1:1/db?..."},
           {"postgresql://127.0.0.1:1/db?options=-c%20app.key%3Dsecret", "postgresql://127.0.0.1:1/db"},
           {"postgresql://127.0.0.1:1/db?options=-csearch_path%3Da%20-capp.key%3Dsecret",
            "postgresql://127.0.0.1:1/db"},
           {"postgresql://127.0.0.1:1/db?options=-csearch_path%3Da,b",
            "postgresql://127.0.0.1:1/db?options=-csearch_path%3Da,b"},
           {"host = 127.0.0.1 oauth_client_secret = secret", "host = 127.0.0.1 ..."},
           {"mysql://ada:secret@127.0.0.1:1/db", "mysql://ada@127.0.0.1:1/db"},
           {"host=127.0.0.1 password=secret", "host=127.0.0.1 ..."}}) {
    EXPECT_EQ(without_password(url), shown);
    EXPECT_THAT(error_of<Error>([&] { connect(url); }), testing::Not(HasSubstr("secret")));
  }
}

}  // namespace
}  // namespace attune::test
