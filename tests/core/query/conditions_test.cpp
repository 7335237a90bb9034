#include <cmath>

#include "core/query/plan.hpp"
#include "core/sql/select_statement.hpp"
#include "tests/core/query/fixture.hpp"

namespace attune::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class Conditions : public OneDatabase {
 protected:
  Conditions() { create(things_model()); }

  Expr of(const std::string& text) { return value_of(uncached(), "Thing", text); }
  Query where(Filter filter) {
    Query query = query_of(uncached(), "Thing");
    query.filter = std::move(filter);
    return query;
  }
  Filter test(const std::string& text, Op op, Value value) {
    return expr::apply(op, {of(text), expr::constant(std::move(value))});
  }
};
ATTUNE_ON_BOTH_DATABASES(Conditions);

TEST_P(Conditions, NullsAreUnknownAndSortFirst) {
  store(uncached(), "Thing", "id|whole|small|flag", {"1|5|1|true", "2|null|2|false", "3|7|null|null"});
  expect_cases("Thing", {{"whole != 5", "3"},
                         {"not (whole = 5)", "3"},
                         {"whole is null", "2"},
                         {"not (whole = 5 and small = 1)", "2 3"},
                         {"not (whole = 5 or small = 1)", ""},
                         {"whole not in (5, 6)", "3"},
                         {"(whole, small) in ((5, 1), (7, 2))", "1"},
                         {"not ((whole, small) in ((9, 9)))", "1"},
                         {"flag", "1"},
                         {"not flag", "2"},
                         {"", "2 1 3", "whole"},
                         {"", "3 1 2", "whole desc"}});
  expect_ids(where(expr::in({of("whole")}, {})), "");
  expect_ids(where(expr::negation(expr::in({of("whole")}, {}))), "1 2 3");
  expect_ids(where(expr::in({of("whole")}, {5, Value()})), "1");
  expect_ids(where(expr::negation(expr::in({of("whole")}, {5, Value()}))), "");
}

TEST_P(Conditions, TextGoesByCodePointAndPatternsMindCase) {
  store(uncached(), "Thing", "id|name",
        {"1|apple", "2|Zebra", "3|Éclair", "4|100%", "5|a_b", "6|straße", "7|ΟΔΟΣ", "8|", "9|x'); DROP TABLE THING; --",
         "10|-042", "11|a\\b"});
  expect_cases("Thing", {{"", "8 10 4 2 11 5 1 6 9 3 7", "name"},
                         {"name > 'z'", "3 7"},
                         {"name like 'A%'", ""},
                         {"name like '_clair'", "3"},
                         {"name contains '%'", "4"},
                         {"name contains '_'", "5"},
                         {"name startsWith 'a'", "1 5 11"},
                         {"name startsWith 'É'", "3"},
                         {"name endsWith '--'", "9"},
                         {"name matches '*r?'", "2"},
                         {"lower(name) = 'éclair'", "3"},
                         {"lower(name) = 'οδοσ'", "7"},
                         {"upper(name) = 'STRASSE'", "6"},
                         {"substring(name, 1, 3) = 'ΔΟ'", "7"},
                         {"substring(name, -5, 1) || '!' = 'Z!'", "2"},
                         {"substring(name, 4, 2) = ''", "1 2 3 4 5 6 7 8 9 10 11"},
                         {"integer(name) = -42", "10"},
                         {"text(id) = '11'", "11"}});
  expect_ids(where(test("name", Op::equal, std::string("x'); DROP TABLE THING; --"))), "9");
  expect_ids(where(expr::like(of("name"), "%" + expr::escape_like("\\") + "%")), "11");

  const std::string with_nul("apple\0s", 7);
  expect_ids(where(test("name", Op::equal, with_nul)), "");
  expect_ids(where(test("name", Op::greater_equal, with_nul)), "3 6 7 9");
  expect_ids(where(expr::in({of("name")}, {with_nul, std::string("Zebra")})), "2");
  EXPECT_THAT(refusal(where(test("name", Op::equal, std::string("\xFF")))), HasSubstr("not UTF-8"));
  EXPECT_THAT(refusal(where(expr::like(of("name"), "a\\"))), HasSubstr("backslash"));
}

TEST_P(Conditions, NumbersCompareExactlyAndFaultsAreUnknown) {
  store(uncached(), "Thing", "id|tiny|big|single|wide|money|vast",
        {"1|1|9223372036854775807|0.1|0.1|999999999999999.9999|99999999999999999999999999999999999999",
         "2|2|9223372036854775806|NaN|-0|999999999999999.9998|99999999999999999999999999999999999998",
         "3|0|-9223372036854775808|-Infinity|NaN|-9.5|-1", "4|-7|9|2|Infinity|10|9"});
  expect_cases("Thing", {{"big = 9223372036854775807", "1"},
                         {"money > 999999999999999.9998", "1"},
                         {"vast < 99999999999999999999999999999999999999", "2 3 4"},
                         {"", "3 4 2 1", "vast"},
                         {"", "3 4 2 1", "money"},
                         {"", "2 1 4 3", "wide"},
                         {"single = 0.1", "1"},
                         {"single = wide", ""},
                         {"wide = 0", "2"},
                         {"money = 10", "4"},
                         {"big = vast", "4"},
                         {"big + 1 is null", "1"},
                         {"abs(big) is null", "3"},
                         {"vast + 1 is null", "1"},
                         {"10 / tiny is null", "3"},
                         {"tiny / 2 = -3 and tiny % 2 = -1", "4"},
                         {"money / 3 = 3.3333333333", "4"}});
  expect_ids(where(test("wide", Op::equal, std::nan(""))), "3");
  expect_ids(where(test("tiny", Op::less, 100'000)), "1 2 3 4");
  expect_ids(where(test("tiny", Op::greater, 1.5)), "2");
  expect_ids(where(test("big", Op::less, 0x1p63)), "1 2 3 4");
  expect_ids(where(test("single", Op::greater, 1e300)), "2");
  expect_ids(where(test("money", Op::equal, Decimal("10.00001"))), "");
  expect_ids(where(expr::in({of("tiny")}, {Decimal("2.0"), 1.5, 1000})), "2");
}

TEST_P(Conditions, DatesCompareAsMidnightsAndHaveParts) {
  store(uncached(), "Thing", "id|born|seen|opens",
        {"1|2020-02-29|2020-02-29|09:00:00", "2|0001-01-01|2020-02-29 00:00:00.000001|09:00:00.5",
         "3|9999-12-31|9999-12-31 23:59:59.999999|null"});
  expect_cases("Thing", {{"born = seen", "1"},
                         {"seen > '2020-02-29'", "2 3"},
                         {"seen = '9999-12-31 23:59:59.999999'", "3"},
                         {"born <= '0001-01-01'", "2"},
                         {"year(seen) = 2020 and month(born) = 2 and day(born) = 29", "1"},
                         {"opens > '09:00:00'", "2"}});
  expect_ids(where(test("born", Op::less, at("2020-02-29 00:00:01"))), "1 2");
  expect_ids(where(test("seen", Op::less, Timestamp::max())), "1 2 3");
  expect_ids(where(test("seen", Op::less, Timestamp::min())), "");
}

TEST_P(Conditions, ValuesThatOthersSpeltDifferentlyAreStillFound) {
  stored.sql(
      "INSERT INTO THING (ID, MONEY, SEEN, BORN, OPENS, SINGLE) VALUES"
      " (1, '12.50', '2020-01-05T18:30:00.000', '2020-01-05 00:00:00', '09:00', 0.1),"
      " (2, 12.5, '2020-01-05 18:30:00Z', '2020-01-05', '09:00:00.000', 0.1), (3, 9, '2020-01-05 19:00', NULL, NULL, "
      "1)");
  expect_cases("Thing", {{"money = 12.5", "1 2"},
                         {"money in (12.500, 1)", "1 2"},
                         {"seen = '2020-01-05 18:30:00'", "1 2"},
                         {"", "1 2 3", "seen"},
                         {"born = '2020-01-05' and opens = '09:00:00' and single = 0.1", "1 2"}});
}

TEST_P(Conditions, RelationshipsFilterWithoutRepeatingRowsAndCanOrder) {
  store(uncached(), "Box", "id|name|outerId", {"1|red|3", "2|blue|null", "3|crate|null"});
  store(uncached(), "Thing", "id|boxId|whole", {"1|1|5", "2|1|6", "3|2|1", "4|null|9"});
  expect_cases("Box",
               {{"things.whole > 0", "1 2"}, {"not things.any(whole > 4)", "2 3"}, {"outer.name = 'crate'", "1"}});
  expect_cases("Thing", {{"box.outer.name = 'crate'", "1 2"},
                         {"box.things.whole = 6", "1 2"},
                         {"", "4 3 2 1", "box.name, whole desc"},
                         {"", "1 2 3 4", "box.outer.name desc"}});
  EXPECT_EQ(paged_ids(uncached(), query_of(uncached(), "Thing", "", "box.name desc"), 1), "1 2 3 4");
}

TEST_P(Conditions, PagesContinueThroughTiesNullsAndTrimmedText) {
  store(uncached(), "Thing", "id|whole|label", {"1|2|b ", "2|null|b", "3|2| c", "4|1|a", "5|null|null"});
  Query query = query_of(uncached(), "Thing", "", "whole desc");
  for (Database* database : {&uncached(), &cached()}) {
    EXPECT_EQ(paged_ids(*database, query, 1), "1 3 4 2 5");
    EXPECT_EQ(paged_ids(*database, query_of(*database, "Thing", "", "whole"), 2), "2 5 4 1 3");
    EXPECT_EQ(paged_ids(*database, query_of(*database, "Thing", "", "label"), 1), "5 3 4 2 1");
  }
  query.offset = 3;
  expect_ids(query, "2 5");
  query.limit = 1;
  expect_ids(query, "2");
  query.limit = 0;
  expect_ids(query, "");
  query.limit = query.offset = SIZE_MAX;
  expect_ids(query, "");
}

TEST_P(Conditions, ListsAndChainsMayBeVeryLong) {
  store(uncached(), "Thing", "id|big|name", {"1|0|a", "2|1999998|b", "3|7|c", "4|null|null"});
  std::vector<Value> million;
  million.reserve(1'000'000);
  while (million.size() < 1'000'000) {
    million.emplace_back(static_cast<std::int64_t>(2 * million.size()));
  }
  EXPECT_EQ(ids(uncached(), where(expr::in({of("big")}, std::move(million)))), "1 2");

  std::vector<Value> pairs;
  std::vector<Filter> choices;
  for (std::int64_t i = 0; i < 1500; ++i) {
    pairs.insert(pairs.end(), {i, std::string("c")});
    choices.push_back(expr::equal(of("big")->index, i));
  }
  expect_ids(where(expr::in({of("big"), of("name")}, pairs)), "3");
  expect_ids(where(expr::negation(expr::in({of("big"), of("name")}, pairs))), "1 2");
  expect_ids(where(expr::any_of(choices)), "1 3");

  Filter deep = choices[7];
  for (std::size_t i = 0; deep->depth + 2 < Expr::max_depth; ++i) {
    deep = i % 2 == 0 ? expr::any_of({choices[1], deep}) : expr::all_of({test("id", Op::greater, 0), deep});
  }
  expect_ids(where(deep), "3");
  expect_ids(where(expr::negation(deep)), "1 2");

  std::string sum = "big";
  std::string path = "box";
  for (int i = 0; i < 25; ++i) {
    sum += " + 1";
    path += i < 7 ? ".outer" : "";
  }
  expect_cases("Thing", {{sum + " = 32", "3"}, {"not " + path + ".any(name = 'x')", "1 2 3 4"}});
}

TEST_P(Conditions, UnlikeTypesAreRefusedByName) {
  EXPECT_THAT(refusal(where(expr::apply(Op::equal, {of("name"), of("whole")}))),
              AllOf(HasSubstr("Thing"), HasSubstr("name (String)"), HasSubstr("whole (int)")));
  EXPECT_THAT(refusal(where(expr::in({of("born")}, {1}))), HasSubstr("born (Date)"));
  EXPECT_THAT(refusal(where(expr::like(of("whole"), "1%"))), HasSubstr("like takes text"));
  EXPECT_THAT(refusal(where(of("whole"))), HasSubstr("not a condition"));
  EXPECT_THAT(refusal(where(expr::attribute(99))), HasSubstr("no attribute"));
  EXPECT_THAT(refusal(where(expr::apply(Op::is_null, {expr::apply(Op::sum, {of("whole")})}))), HasSubstr("projection"));
}

TEST_P(Conditions, ACursorStopsEarlyAndGivesItsConnectionBack) {
  std::vector<Tuple> rows;
  for (std::int64_t id = 1; id <= 3000; ++id) {
    rows.push_back({id});
  }
  store(uncached(), "Box", Lines{"id"}, rows);
  const Query all = query_of(uncached(), "Box");
  const ConnectionSource& pool = uncached().reader().topology().place(*all.mapped, {}).database();
  {
    const auto cursor = uncached().stream_rows(all);
    EXPECT_EQ(ids_of(uncached().model(), RowList({cursor->next(), cursor->next()})), "1 2");
    EXPECT_EQ(pool.stats().in_use, 1);
  }
  EXPECT_EQ(pool.stats().in_use, 0);
  EXPECT_EQ(streamed_ids(uncached(), query_of(uncached(), "Box", "id > 2997", "id desc")), "3000 2999 2998");
}

TEST_P(Conditions, ABatchFindsItsRowsInAColumnThatIgnoresCase) {
  const bool sqlite = GetParam() == Dialect::sqlite;
  stored.sql(std::string(sqlite ? "" : "CREATE EXTENSION citext; ") +
             "DROP TABLE BOX; CREATE TABLE BOX (ID int, NAME " + (sqlite ? "text COLLATE NOCASE" : "citext") +
             ", OUTERID int); INSERT INTO BOX VALUES (1, 'red', NULL), (2, 'RED', NULL), (3, 'blue', NULL)");
  const Class& box = uncached().model().named("Box");
  detail::Reader& reader = uncached().reader();
  const std::vector<RowList> lists = reader.detail::Reader::select_each(reader.topology().place(box, {}),
                                                                        {{box.attribute("name").index},
                                                                         {{std::string("Red")}, {std::string("blue")}},
                                                                         {.order = query_of(uncached(), "Box").order}});
  EXPECT_EQ(ids_of(uncached().model(), lists.at(0)), "1 2");
  EXPECT_EQ(ids_of(uncached().model(), lists.at(1)), "3");
  expect_cases("Box", {{"name = 'Red'", "1 2"}, {"", "2 3 1", "name"}});
  EXPECT_EQ(paged_ids(uncached(), query_of(uncached(), "Box", "", "name"), 1), "2 3 1");
}

TEST(SqliteQueries, UseIndicesOnRespeltColumns) {
  const TestDatabase stored(Dialect::sqlite);
  const auto model =
      model_of({{"Entry", attribute_xml("id", "BigDecimal", "primaryKey='true' precision='9' scale='2'") +
                              attribute_xml("seen", "Timestamp") + attribute_xml("name", "String", "maxLength='9'") +
                              "<Index name='a'>seen</Index><Index name='b'>name</Index>"}});
  Database database = init_and_open(local_options(stored.url()), model);
  stored.sql("INSERT INTO ENTRY VALUES ('-12.500', '2020-01-06T00:30:00+02:00', 'abc'), ('-12.51', NULL, 'ac')");
  for (const char* filter : {"id = -12.5", "seen = '2020-01-05 22:30:00'", "name startsWith 'ab'"}) {
    const Query query = query_of(database, "Entry", filter, "");
    EXPECT_EQ(ids(database, query), "-12.50") << filter;
    const detail::PlannedSelection part = detail::plan_query(database.reader(), query).parts.at(0);
    Statement explain = detail::RowSelect(*part.placement, part.selection).statement();
    explain.text.insert(0, "EXPLAIN QUERY PLAN ");
    std::string plan;
    part.placement->database().acquire()->query(explain, [&](const ResultRow& step) { plan += to_text(step.get(3)); });
    EXPECT_THAT(plan, AllOf(HasSubstr("SEARCH"), ::testing::Not(HasSubstr("SCAN")))) << filter;
  }
}

}  // namespace
}  // namespace attune::test
