// The types beyond Reladomo's mean the same to both databases and to the evaluator.
#include <fmt/core.h>

#include <random>

#include "attune/parse_filter.hpp"
#include "core/json/json_values.hpp"
#include "tests/core/query/fixture.hpp"

namespace attune::test {
namespace {

constexpr const char* first_uuid = "0a000000-0000-4000-8000-00000000000f";
constexpr const char* second_uuid = "f0000000-0000-4000-8000-000000000001";

class Forms : public OneDatabase {
 protected:
  void SetUp() override {
    create(model_of({{"Doc", key_xml() + attribute_xml("ref", "UUID") + attribute_xml("meta", "Json") +
                                 attribute_xml("tags", "String[]") + attribute_xml("scores", "int[]") +
                                 attribute_xml("weights", "double[]") + attribute_xml("wait", "Duration") +
                                 attribute_xml("rate", "BigDecimal") + attribute_xml("due", "Timestamp") +
                                 attribute_xml("host", "SqlText", "sqlType='inet'") + R"(
        <Attribute name="size" javaType="String" columnName="SIZE" enumName="Size" sqlType="doc_size">
          <Enumerator value="small"/><Enumerator value="it's large" name="large"/></Attribute>
        <Attribute name="level" javaType="short" columnName="LEVEL" enumName="Level">
          <Enumerator name="low" value="-1"/><Enumerator name="high" value="5"/></Attribute>
        <Index name="byRef">ref</Index><Index name="bySize">size</Index><Index name="byWait">wait</Index>)"}}));
  }

  const Class& doc() { return uncached().model().named("Doc"); }
  void insert(const std::string& object) {
    Record record{&doc(), Tuple(doc().attributes.size())};
    const detail::Json json = detail::parse_json(object);
    for (const auto& member : json.items()) {
      const Attribute& attribute = doc().attribute(member.key());
      record.values[attribute.index] = detail::value_from_json(member.value(), doc(), attribute);
    }
    uncached().transact([&](Transaction& transaction) { transaction.insert_record(record); });
  }
  void insert_three() {
    insert(first_row);
    insert(fmt::format(R"({{"id":2,"ref":"{}","meta":[1,"two",{{"a":null}}],"tags":[],"scores":[[1,2],[3,null]],
        "wait":"-PT1S","rate":"100","due":"-infinity","host":"::1","size":"it's large","level":-1}})",
                       second_uuid));
    insert(R"({"id":3})");
  }

  const std::string first_row = fmt::format(
      R"({{"id":1,"ref":"{}","meta":{{"a":{{"b":[7,"x"]}},"n":0.12345678901234567890}},"tags":["a","b, \"c\\","NULL"],)"
      R"("scores":[1,-2],"weights":[0.5,"NaN"],"wait":"PT36H0.5S","rate":"0.000012345678901","due":"infinity",)"
      R"("host":"10.0.0.1","size":"small","level":"high"}})",
      first_uuid);
};
ATTUNE_ON_BOTH_DATABASES(Forms);

TEST_P(Forms, ComeBackAsTheyWereWritten) {
  insert_three();
  EXPECT_EQ(detail::dump_json(detail::row_to_json(doc(), rows_where(uncached(), "Doc", "id = 1").list[0])), first_row);
}

TEST_P(Forms, AreFilteredAndOrdered) {
  insert_three();
  expect_cases("Doc", {{"ref = '0A0000000000400080000000-0000000F'", "1"},
                       {"ref = 'nonsense'", ""},
                       {"ref <> 'nonsense'", "1 2"},
                       {fmt::format("not ref in ('nonsense', '{}')", first_uuid), "2"},
                       {"ref > 'e'", "2"},
                       {"ref startsWith '0a'", "1"},
                       {"", "2 1 3", "ref desc"},
                       {"size = 'huge'", ""},
                       {"not size in ('huge', 'small')", "2"},
                       {"", "3 2 1", "size"},
                       {"level = 'high'", "1"},
                       {"level in ('low', 7)", "2"},
                       {"tags contains 'NULL'", "1"},
                       {"not tags contains 'z'", "1 2"},
                       {R"(containsAll(tags, 'a', 'b, "c\'))", "1"},
                       {"overlaps(scores, 3, -2)", "1 2"},
                       {"overlaps(scores, 3, 5000000000)", "2"},
                       {"not containsAll(scores, 1, 1.5)", "1 2"},
                       {"weights contains 'NaN'", "1"},
                       {R"(meta contains '{"a":{"b":["x"]}}')", "1"},
                       {R"(meta contains '"two"')", "2"},
                       {"not meta contains '{oops'", "1 2"},
                       {"textAt(meta, 'a.b.-1') = 'x'", "1"},
                       {"textAt(meta, 'a.b.0') is null", "1 2 3"},
                       {"numberAt(meta, 'a.b.0') > 6.5 or numberAt(meta, '0') = 1", "1 2"},
                       {"wait > 'P1DT12H'", "1"},
                       {"", "3 2 1", "wait"},
                       {"rate * 2 = 0.000024691357802", "1"},
                       {"due > '9999-12-31'", "1"},
                       {"due = '-infinity'", "2"},
                       {"year(due) is null", "1 2 3"},
                       {"host = '10.0.0.1' or host = 'no address'", "1"}});
  const auto sum = [&](const char* name) { return expr::apply(Op::sum, {value_of(uncached(), "Doc", name)}); };
  expect_tuples({.from = query_of(uncached(), "Doc", "", ""), .columns = {sum("rate"), sum("wait")}},
                {"100.000012345678901|129599500000"});
  EXPECT_THAT(refusal(query_of(uncached(), "Doc", "meta = '1'")), ::testing::HasSubstr("meta (Json) cannot be tested"));
}

TEST_P(Forms, WhatDoesNotFitIsRefusedByNameBeforeItIsWritten) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"("ref":"12")", "Doc.ref: '12' is no UUID"},
      {R"("size":"huge")", "Doc.size: 'huge' is no Size"},
      {R"("level":"LOW")", "Doc.level: 'LOW' is no Level, whose names are low, high"},
      {R"("level":2)", "Doc.level: '2' is no Level"},
      {R"("scores":["a"])", "Doc.scores: the element \"a\" is no int"},
      {R"("scores":[5000000000])", "Doc.scores"},
      {R"("tags":{})", "Doc.tags: '{}' is no array"},
      {R"("meta":"\u0000")", "Doc.meta: the JSON holds"},
      {R"("wait":"P1M")", "Doc.wait: 'P1M' is no Duration"}};
  for (const auto& [member, cause] : cases) {
    const std::string object = "{\"id\":1," + member + "}";
    EXPECT_THAT([&] { insert(object); }, ::testing::ThrowsMessage<Invalid>(::testing::HasSubstr(cause)));
  }
  EXPECT_EQ(stored.rows("select count(*) from DOC"), Lines{"0"});
}

class FinerColumn : public OneDatabase {};
ATTUNE_ON_BOTH_DATABASES(FinerColumn);

TEST_P(FinerColumn, AnUpdateByQueryLosesNoStoredDigit) {
  stored.sql(fmt::format("create table SONG (ID int primary key, PRICE {})",
                         GetParam() == Dialect::sqlite ? "text" : "numeric"));
  stored.sql("insert into SONG values (1, '1.005'), (2, '1.500'), (3, null)");
  create(model_of({{"Song", key_xml() + attribute_xml("price", "BigDecimal", "precision='6' scale='2'")}}));
  const Class& song = uncached().model().named("Song");
  const auto raise = [&](std::int64_t id, std::optional<std::size_t> limit = {}) {
    const std::array sum{Assignment{1, expr::apply(Op::add, {expr::attribute(1), expr::constant(Decimal("0.111"))})}};
    const Query rows{.mapped = &song, .filter = expr::equal(0, id), .limit = limit};
    uncached().transact([&](Transaction& tx) { tx.update_rows(rows, sum); });
  };
  const auto is_refused = ::testing::ThrowsMessage<Error>(::testing::HasSubstr("would lose digits of 1.005"));
  EXPECT_THAT([&] { raise(1); }, is_refused);
  EXPECT_THAT([&] { raise(1, 1); }, is_refused);  // a page is changed row by row
  raise(2);
  raise(3);
  EXPECT_EQ(stored.rows("select cast(PRICE as text) from SONG order by ID"), (Lines{"1.005", "1.61", "null"}));
}

class RandomDocuments {
 public:
  std::string one_of(std::initializer_list<const char*> choices) { return choices.begin()[engine_() % choices.size()]; }
  std::string list_of(const std::function<std::string()>& element, std::size_t fewest = 0) {
    std::string text;
    for (std::size_t left = fewest + engine_() % 3; left > 0; --left) {
      text += element() + (left > 1 ? "," : "");
    }
    return text;
  }
  std::string json(int depth) {
    switch (depth == 0 ? 0 : engine_() % 3) {
      case 0:
        return one_of({"1", "1.0", "2", "true", "null", "\"a\"", "\"1\""});
      case 1:
        return "[" + list_of([&] { return json(depth - 1); }) + "]";
      default:
        return "{" + list_of([&] { return one_of({"\"a\":", "\"b\":", "\"0\":"}) + json(depth - 1); }) + "}";
    }
  }
  std::string test() {
    const std::string path = one_of({"", "a", "0", "-1", "a.b", "0.a", "b.1", "a."});
    const std::string numbers = list_of([&] { return one_of({"1", "2", "3"}); }, 1);
    const std::array<std::string, 8> tests{
        fmt::format("meta contains '{}'", json(2)),
        fmt::format("textAt(meta, '{}') >= '1'", path),
        fmt::format("numberAt(meta, '{}') = 1", path),
        fmt::format("containsAll(scores, {})", numbers),
        fmt::format("overlaps(scores, {})", numbers),
        fmt::format("wait <= '{}'", one_of({"PT0S", "P1D", "-PT1H"})),
        fmt::format("ref {} '{}'", one_of({"=", "<", ">="}), one_of({first_uuid, second_uuid, "b"})),
        fmt::format("rate {} 3 > 0.1111", one_of({"/", "*", "-"}))};
    return one_of({"", "not "}) + tests.at(engine_() % tests.size());
  }

 private:
  std::mt19937 engine_{static_cast<unsigned>(GTEST_FLAG_GET(random_seed))};
};

TEST_P(Forms, AgreeOnRandomRowsAndFilters) {
  RandomDocuments random;
  for (int id = 0; id < 40; ++id) {
    insert(fmt::format(R"({{"id":{},"meta":{},"scores":[{}],"wait":{},"ref":"{}","rate":{}}})", id, random.json(3),
                       random.list_of([&] { return random.one_of({"1", "2", "3", "null"}); }),
                       random.one_of({"null", "0", "\"PT24H\"", "\"-PT1H\""}), random.one_of({first_uuid, second_uuid}),
                       random.one_of({"null", "0.3333", "0.33331", "3.1111", "1e-9"})));
  }
  const std::uint64_t reads = cached().stats().database_reads;
  for (int turn = 0; turn < 200; ++turn) {
    const std::string filter = random.test() + random.one_of({" or ", " and "}) + random.test();
    EXPECT_EQ(ids(cached(), query_of(cached(), "Doc", filter)), ids(uncached(), query_of(uncached(), "Doc", filter)))
        << filter;
  }
  EXPECT_LE(cached().stats().database_reads, reads + 1) << "the evaluator was not asked";
}

}  // namespace
}  // namespace attune::test
