#include <sstream>

#include "attune/data_files.hpp"
#include "attune/read_model.hpp"
#include "tests/config/data/samples.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace attune::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Loading : public OnBothDatabases {
 protected:
  Database open_with(const std::shared_ptr<const Model>& model, const std::string& zone = "UTC") const {
    Options options = options_for(database.url());
    options.time_zone = zone;
    return init_and_open(options, model);
  }

  std::uint64_t load(Database& db, const std::string& name, const std::string& bytes) const {
    return load_data(db, {{folder.write(name, bytes)}},
                     {.warn = [](const Problem& warning) { FAIL() << to_text(warning); }});
  }

  static std::string dump(Database& db, const std::string& name, const DumpOptions& options = {}) {
    std::ostringstream out;
    dump_data(db, db.model().named(name), out, options);
    return out.str();
  }

  // Dumps in each format, empties the tables, loads the dump, and expects the tables to hold what they did.
  void expect_round_trips(Database& db, const std::string& name, const std::vector<std::string>& tables) const {
    const auto contents = [&] {
      std::vector<std::vector<std::string>> all;
      all.reserve(tables.size());
      for (const std::string& table : tables) {
        all.push_back(database.rows("SELECT * FROM " + table + " ORDER BY 1, 2"));
      }
      return all;
    };
    const auto before = contents();
    for (const auto& [extension, options] :
         std::vector<std::pair<std::string, DumpOptions>>{{".txt", {}},
                                                          {".csv", {.format = DataFormat::csv}},
                                                          {".csv", {.format = DataFormat::csv, .raw = true}},
                                                          {".jsonl", {.format = DataFormat::json_lines}}}) {
      const std::string dumped = dump(db, name, options);
      for (const std::string& table : tables) {
        database.sql("DELETE FROM " + table);
      }
      load(db, name + extension, dumped);
      EXPECT_EQ(contents(), before) << dumped;
    }
  }

  TestDatabase database{GetParam()};
  TempFolder folder;
};
ATTUNE_ON_BOTH_DATABASES(Loading);

TEST_P(Loading, EveryTypeRoundTripsExactlyInEveryFormat) {
  Database db = open_with(model_of({crate_mapping()}), "America/New_York");
  const std::string text = R"(class sample.Crate
id, label, sealed, tiny, small, serial, tilt, weight, price, grade, packedOn, opens, seen, seal
1, null, null, null, null, null, null, null, null, null, null, null, null, null
2, "", false, -128, -32768, -9223372036854775808, 0.1, 5e-324, -0.0000000001, " ", "0001-01-01", "00:00:00.000", "2020-07-01 12:00:00.005", ""
3, " \"é\",;\\\r\n\001// ", true, 127, 32767, 9007199254740993, NaN, -Infinity, 9999999999999999999999999999.9999999999, "-", "9999-12-31", "T23:59:59.999999", "1969-12-31T23:59:59.000001", "00FF"

)";
  EXPECT_EQ(load(db, "a.txt", text), 3);
  EXPECT_EQ(dump(db, "Crate"), text);
  load(db, "b.txt", R"(class Crate
id, label
4, "=1+1"
5, "'=1+1"
6, "null"
7, "''@a,b"
8, "\tx"
)");
  EXPECT_THAT(dump(db, "Crate", {.format = DataFormat::csv}),
              testing::AllOf(HasSubstr("\n4,'=1+1,"), HasSubstr(",-128,"), HasSubstr("2020-07-01T16:00:00.005Z")));
  EXPECT_THAT(dump(db, "Crate", {.format = DataFormat::csv, .raw = true}), HasSubstr("\n4,=1+1,"));
  expect_round_trips(db, "Crate", {"CRATE"});
}

TEST_P(Loading, EveryVersionOfADatedClassRoundTripsWithItsInfinity) {
  const std::string axis = fmt::format(
      "<AsOfAttribute name='day' fromColumnName='f' toColumnName='t' "
      "infinityDate='{}' infinityIsNull='true'/>",
      infinity_date);
  Database db = open_with(model_of({{"Rate", axis + id_xml()}}), "Asia/Tokyo");
  load(db, "a.txt", "class Rate\nid, dayFrom, dayTo\n1, \"2021-01-01\", null\n1, \"2020-01-01\", \"2021-01-01\"\n");
  EXPECT_THAT(dump(db, "Rate"), HasSubstr("\"2021-01-01 00:00:00.000\"\n1, \"2021-01-01 00:00:00.000\", null\n"));
  expect_round_trips(db, "Rate", {"RATE"});
}

TEST_P(Loading, RowsThatLookBlankOrLikeTheHeaderAreNotLostFromCsv) {
  Database db = open_with(model_of({{"Word", column_xml("word", "String", "primaryKey='true'")}}));
  const std::string csv = "word\n\"\"\nword\n";
  int warnings = 0;
  load_data(db, {{folder.write("Word.csv", csv)}}, {.warn = [&](const Problem&) { ++warnings; }});
  EXPECT_EQ(dump(db, "Word", {.format = DataFormat::csv}), csv);
  EXPECT_EQ(warnings, 1);
}

MappingText level(const std::string& name, const std::string& options, const std::string& body) {
  return {name + ".xml", fmt::format("<MithraObject objectType='transactional' {1}><ClassName>{0}</ClassName>"
                                     "<DefaultTable>{0}</DefaultTable>{2}</MithraObject>",
                                     name, options, body)};
}

TEST_P(Loading, AParentThatHasOnlyAKeyGetsItOnceWhetherOrNotItHasABlock) {
  Database db = open_with(read_mappings(
      std::vector{level("Vessel", "superClassType='table-per-class'", id_xml()),
                  level("Barge", "", "<SuperClass name='Vessel' generated='true'/>" + column_xml("cargo", "int"))}));
  load(db, "a.txt", "class Barge\nid, cargo\n1, 10\n2, 20\nclass Vessel\nid\n1\n3\n");
  EXPECT_THAT(database.rows("SELECT * FROM Vessel ORDER BY 1"), ElementsAre("1", "2", "3"));
}

TEST_P(Loading, AHierarchyLoadsByLevelOrWholeAndDumpsEachRowAsItsOwnClass) {
  Database db = open_with(read_mappings(
      std::vector{level("Vessel", "superClassType='table-per-class'", id_xml() + column_xml("name", "String")),
                  level("Barge", "", "<SuperClass name='Vessel' generated='true'/>" + column_xml("cargo", "int"))}));
  load(db, "a.txt",
       "class Barge\nid, cargo\n1, 10\nclass Vessel\nid, name\n1, \"a\"\n2, \"b\"\nclass Barge\nid, name, cargo\n3, "
       "\"c\", 30");
  EXPECT_THAT(database.rows("SELECT * FROM Vessel ORDER BY 1"), ElementsAre("1|a", "2|b", "3|c"));
  EXPECT_THAT(database.rows("SELECT * FROM Barge ORDER BY 1"), ElementsAre("1|10", "3|30"));
  expect_round_trips(db, "Vessel", {"Barge", "Vessel"});
}

std::vector<Mapping> family_mappings() {
  return {{"Parent", id_xml("identity='true'") + column_xml("name", "String", "maxLength='1000'")},
          {"Child", id_xml() + column_xml("parentId", "int") +
                        "<Relationship name='parent' relatedObject='Parent' cardinality='many-to-one'>"
                        "this.parentId = Parent.id</Relationship>"}};
}

TEST_P(Loading, BlocksLoadInAnyOrderAndTheCacheAndSequencesFollow) {
  Database db = open_with(model_of(family_mappings()));
  EXPECT_EQ(rows_where(db, "Child").list.size(), 0);
  load(db, "a.txt", "class Child\nid, parentId\n1, 70\nclass Parent\nid\n70\n");
  EXPECT_EQ(rows_where(db, "Child").list.size(), 1);
  database.sql("INSERT INTO Parent (name_col) VALUES ('next')");
  EXPECT_THAT(database.rows("SELECT id_col FROM Parent ORDER BY 1"), ElementsAre("70", "71"));
}

TEST_P(Loading, TablesThatReferToEachOtherLoadThoughTheirKeysCannotBeDeferred) {
  const bool postgres = GetParam() == Dialect::postgres;
  database.sql(fmt::format(
      "CREATE TABLE hen (id_col int PRIMARY KEY, other_col int {});"
      "CREATE TABLE egg (id_col int PRIMARY KEY, other_col int REFERENCES hen); {}",
      postgres ? "" : "REFERENCES egg", postgres ? "ALTER TABLE hen ADD FOREIGN KEY (other_col) REFERENCES egg" : ""));
  const std::string body = id_xml() + column_xml("other", "int");
  Database db = open_with(model_of({{"Hen", body}, {"Egg", body}}));
  EXPECT_THROW(load(db, "a.txt", "class Hen\nid, other\n1, 2\nclass Egg\nid, other\n2, 9\n"), Invalid);
  EXPECT_EQ(load(db, "a.txt", "class Hen\nid, other\n1, 2\nclass Egg\nid, other\n2, 1\n"), 2);
  if (postgres) {
    EXPECT_THAT(database.rows("SELECT conname FROM pg_constraint WHERE condeferrable"), ElementsAre());
  }
}

TEST_P(Loading, AFailedLoadNamesTheLineAndLeavesNothing) {
  Database db = open_with(model_of(family_mappings()));
  std::string parents = "id,name\n";
  for (int id = 1; id <= 3000; ++id) {
    parents += fmt::format("{},{}\n", id, std::string(1000, 'x'));  // more than is kept in memory
  }
  const DataFile good{folder.write("Parent.csv", parents)};
  const auto load_with = [&](const std::string& more) { load_data(db, {good, {folder.write("more.txt", more)}}); };
  EXPECT_THAT(error_of<Conflict>([&] { load_with("class Parent\nid\n4000\n17\n"); }), HasSubstr("more.txt:4: "));
  EXPECT_THAT(error_of<Invalid>([&] { load_with("class Child\nid, parentId\n1, 1\n2, 0\n"); }),
              HasSubstr("more.txt:4: "));
  EXPECT_THAT(error_of<BadFile>([&] { load_with("class Child\nid\nx\n"); }), HasSubstr("more.txt:3: "));
  EXPECT_THAT(error_of<BadFile>([&] { load_data(db, {{folder.path() / "none.txt"}}); }), HasSubstr("cannot be read"));
  EXPECT_THAT(database.rows("SELECT count(*) FROM Parent"), ElementsAre("0"));

  LoadProgress last;
  load_data(db, {good}, {.progress = [&](const LoadProgress& progress) { last = progress; }});
  EXPECT_EQ(last.rows_written, 3000);
  EXPECT_EQ(last.bytes_read, parents.size());
  EXPECT_THAT(database.rows("SELECT count(DISTINCT id_col), min(length(name_col)) FROM Parent"),
              ElementsAre("3000|1000"));
}

TEST_P(Loading, TheCommandsMoveRowsBetweenShardsAllOrNothing) {
  const TestDatabase other(GetParam());
  const auto classes = write_model(folder, {{"Trade", "<SourceAttribute name='desk' javaType='int'/>" + id_xml()}});
  const std::string config =
      folder.write("runtime.xml",
                   fmt::format("<MithraRuntime><Model classList='{}'/><ConnectionManager><Pool connectTimeout='60000'/>"
                               "<Property name='url.1' value='{}'/><Property name='url.2' value='{}'/>"
                               "</ConnectionManager></MithraRuntime>",
                               classes.string(), database.url(), other.url()));
  const auto attune = [&](std::vector<std::string> arguments, const std::string& input = {}) {
    arguments.insert(arguments.begin() + 1, {"--config", config});
    return run_attune(arguments, input);
  };
  ASSERT_EQ(attune({"init"}).status, 0);
  const Finished unrouted = attune({"load", "-"}, "class Trade\nid\n7\n");
  EXPECT_EQ(unrouted.status, 2);
  EXPECT_THAT(unrouted.err, HasSubstr("--source"));
  EXPECT_EQ(attune({"load", "--source", "1", "-"}, "class Trade\nid\n7\n").status, 0);
  EXPECT_EQ(attune({"dump", "Trade"}).status, 2);
  EXPECT_EQ(attune({"load", "--source", "2", "-"}, attune({"dump", "Trade", "--source", "1"}).out).status, 0);
  for (const char* rows : {"desk,id\n1,8\n2,7\n", "desk,id\n2,8\n1,7\n"}) {
    EXPECT_EQ(attune({"load", "--format", "csv", "--class", "Trade", "-"}, rows).status, 1);
  }
  EXPECT_THAT(attune({"dump", "Trade", "id > 0", "--all-sources", "--format", "jsonl"}).out,
              testing::AllOf(HasSubstr("\"desk\":1"), HasSubstr("\"desk\":2"), testing::Not(HasSubstr("8"))));
}

}  // namespace
}  // namespace attune::test
