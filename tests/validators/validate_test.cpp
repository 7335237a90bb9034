#include "attune/validate.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <spdlog/sinks/ostream_sink.h>
#include <spdlog/spdlog.h>

#include <random>
#include <sstream>

#include "attune/init.hpp"
#include "attune/open.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Lines = std::vector<std::string>;

constexpr const char* parcel_mapping = R"(
    <Attribute name='id' javaType='long' columnName='ID' primaryKey='true'/>
    <Attribute name='label' javaType='String' columnName='LABEL' nullable='false' maxLength='20'/>
    <Attribute name='route' javaType='int' columnName='ROUTE'/>
    <Attribute name='price' javaType='BigDecimal' columnName='PRICE' precision='20' scale='2'/>
    <Attribute name='mass' javaType='double' columnName='MASS'/>
    <Attribute name='sent' javaType='Timestamp' columnName='SENT'/>
    <Index name='byLabel' unique='true'>label</Index><Index name='byRoute'>route</Index>)";

constexpr const char* parcel_table = R"(
    create table PARCEL (ID bigint not null, LABEL varchar(20) not null, ROUTE int, PRICE MONEY(20,2),
                         MASS double precision check (MASS is not null or 1 = 1), SENT timestamp, primary key (ID));
    create unique index BY_LABEL on PARCEL (LABEL); create index BY_ROUTE on PARCEL (ROUTE);)";

std::string dated_mapping(const std::string& options = "") {
  return std::string("<AsOfAttribute name='business' fromColumnName='B0' toColumnName='B1' infinityDate='") +
         infinity_date + "' " + options +
         "/><AsOfAttribute name='known' fromColumnName='K0' toColumnName='K1' isProcessingDate='true' " +
         "infinityDate='" + infinity_date +
         "'/><Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>";
}

struct Drift {
  std::string from;
  std::string to;
  std::string expected;  // "severity check attribute", or nothing
  std::string phrase;
  bool mended_by_migration = true;
  std::optional<Dialect> only;
};

class Validate : public OnBothDatabases {
 protected:
  Validation run(std::vector<Check> checks = {Check::table, Check::index, Check::nullable, Check::maxlength}) const {
    return validate(model, make_settings(options, *model), {.checks = std::move(checks)});
  }

  static Lines summary(const Validation& result) {
    Lines lines;
    for (const Finding& finding : result.findings) {
      lines.push_back(std::string(finding.severity == Severity::error ? "error " : "warning ") +
                      std::string(to_text(finding.check)) + (finding.attribute.empty() ? "" : " " + finding.attribute));
    }
    return lines;
  }

  void create_parcel(const std::string& from = "", const std::string& to = "") const {
    const bool sqlite = GetParam() == Dialect::sqlite;
    database.sql(std::string("drop table if exists PARCEL; drop table if exists PARCEL_before_migration;") +
                 absl::StrReplaceAll(absl::StrReplaceAll(parcel_table, {{from, to}}),
                                     {{"MONEY", sqlite ? "DECIMAL_TEXT" : "numeric"}}));
  }

  void expect_drift(const Drift& drift) const {
    SCOPED_TRACE(drift.to.empty() ? "without " + drift.from : drift.to);
    const Validation result = run();
    ASSERT_EQ(summary(result), drift.expected.empty() ? Lines{} : Lines{drift.expected}) << result.migration;
    if (!result.findings.empty()) {
      EXPECT_THAT(result.findings[0].message, HasSubstr(drift.phrase));
      EXPECT_NE(result.findings[0].fix, "");
      EXPECT_GT(result.findings[0].location.line, 0U);
      database.sql(result.migration);
      EXPECT_EQ(run().findings.empty(), drift.mended_by_migration) << result.migration;
    }
  }

  TestDatabase database{GetParam()};
  Options options = options_for(database.url());
  std::shared_ptr<const Model> model = model_of({{"Parcel", parcel_mapping}});
};
ATTUNE_ON_BOTH_DATABASES(Validate);

TEST_P(Validate, EachFaultGivesOneFindingWhichTheMigrationMends) {
  constexpr Dialect postgres = Dialect::postgres;
  const std::vector<Drift> drifts{
      {"varchar(20)", "character varying (20)"},
      {"ID bigint not null", "ID int8"},
      {"LABEL varchar(20) not null", "LABEL varchar(20) check (label is not null)"},
      {"varchar(20)", "uuid"},
      {"ROUTE int,", "ROUTE int, A int, B int not null default 0, C int not null generated always as (1) stored,"},
      {"PARCEL (LABEL)", "PARCEL (LABEL) where LABEL is not null"},
      {"PARCEL (ROUTE)", "PARCEL (ROUTE, MASS)"},
      {", SENT timestamp", "", "error table sent", "does not exist"},
      {"LABEL", "TITLE", "error table label", "no attribute maps that"},
      {"ROUTE int,", "ROUTE int, EXTRA int not null,", "error table", "no default"},
      {"ROUTE int,", "ROUTE int, EXTRA varchar(5) not null default null,", "error table", "no default"},
      {"ROUTE int", "ROUTE varchar(3)", "error table route", "another kind"},
      {"LABEL varchar(20)", "LABEL int", "error table label", "another kind"},
      {"MONEY(20,2)", "MONEY(20,1)", "error table price", "after the point"},
      {"MONEY(20,2)", "MONEY(19,2)", "error table price", "before the point"},
      {"MONEY(20,2)", "MONEY(10,5)", "error table price", "before the point", false},
      {"MONEY(20,2)", "real", "error table price", "not exact", GetParam() == Dialect::sqlite},
      {"SENT timestamp", "SENT date", "error table sent", "time of day"},
      {"MONEY", "numeric", "error table price", "TEXT affinity", true, Dialect::sqlite},
      {"ID bigint", "ID integer", "", "", true, Dialect::sqlite},
      {"ID bigint", "ID integer", "error table id", "range", true, postgres},
      {"ID bigint", "ID bigint generated by default as identity", "", "", true, postgres},
      {"ID bigint", "ID bigint generated always as identity", "error table id", "ALWAYS", true, postgres},
      {"double precision", "boolean", "error table mass", "another kind", true, postgres},
      {"ROUTE int", "ROUTE bigint", "warning table route", "larger values", false, postgres},
      {"double precision", "real", "error table mass", "7 digits", true, postgres},
      {"SENT timestamp", "SENT timestamp(0)", "warning table sent", "rounds", false, postgres},
      {"SENT timestamp", "SENT timestamptz", "", "", true, postgres},
      {"SENT timestamp", "\"Sent\" timestamp", "error table sent", "\"Sent\" does", true, postgres},
      {"PARCEL", "\"Parcel\"", "error table", "\"Parcel\" does", true, postgres},
      {"ROUTE int,", "ROUTE int generated always as (1) stored,", "error table route", "computed", false},
      {"varchar(20) not null", "varchar(20)", "error nullable label", "0 nulls"},
      {"double precision", "double precision not null", "error nullable mass", "may be null"},
      {"varchar(20)", "varchar(19)", "error maxlength label", "only 19"},
      {"varchar(20)", "varchar(21)", "warning maxlength label", "21", false},
      {"varchar(20)", "text", "warning maxlength label", "no limit", false},
      {", primary key (ID)", "", "error index", "the key"},
      {"primary key (ID)", "primary key (ID, LABEL)", "error index", "wider"},
      {"unique index", "index", "error index", "not unique"},
      {"PARCEL (LABEL)", "PARCEL (LABEL) where ROUTE is null", "error index", "partial"},
      {"PARCEL (LABEL)", "PARCEL (lower(LABEL))", "error index", "byLabel"},
      {"PARCEL (LABEL)", "PARCEL (LABEL) include (ROUTE)", "", "", true, postgres},
      {"PARCEL (ROUTE)", "PARCEL (MASS, ROUTE)", "warning index", "byRoute"},
  };
  for (const Drift& drift : drifts) {
    if (drift.only.value_or(GetParam()) == GetParam()) {
      create_parcel(drift.from, drift.to);
      expect_drift(drift);
    }
  }
}

TEST_P(Validate, AMissingColumnIsAddedWithItsIndices) {
  for (const char* column : {"ID", "LABEL", "ROUTE"}) {
    const std::string others = absl::StrReplaceAll("ID LABEL ROUTE", {{column, ""}});
    const auto has = [&](const char* name, const char* sql) { return absl::StrContains(others, name) ? sql : ""; };
    database.sql(fmt::format(
        "drop table if exists PARCEL; create table PARCEL ({}{}{} PRICE {}(20,2), MASS double precision, SENT "
        "timestamp); {}",
        has("ID", "ID bigint not null primary key,"), has("LABEL", "LABEL varchar(20) not null unique,"),
        has("ROUTE", "ROUTE int,"), GetParam() == Dialect::sqlite ? "DECIMAL_TEXT" : "numeric",
        has("ROUTE", "create index BY_ROUTE on PARCEL (ROUTE)")));
    expect_drift({column, "", "error table " + absl::AsciiStrToLower(column), "does not exist"});
  }
}

TEST_P(Validate, TheCounterThatShardsShareNeedsItsTable) {
  const TestDatabase home(Dialect::postgres);
  model = model_of({{"Ticket",
                     "<SourceAttribute name='desk' javaType='String'/><Attribute name='id' javaType='int' "
                     "columnName='ID' primaryKey='true' primaryKeyGeneratorStrategy='SimulatedSequence'>"
                     "<SimulatedSequence sequenceName='tickets'/></Attribute>"}});
  options = options_for(home.url());
  options.managers.front().shards.by_source = {{"NYC", {database.url()}}};
  init(options, model);
  home.sql("drop table attune_sequences");
  EXPECT_THAT(init_script(model, make_settings(options, *model)),
              HasSubstr(home.url() + "\nCREATE TABLE IF NOT EXISTS attune_sequences"));
  const Validation result = run();
  ASSERT_THAT(summary(result), ElementsAre("warning table"));
  home.sql(result.migration);
  EXPECT_THAT(summary(run()), IsEmpty());
}

TEST_P(Validate, AMissingTableIsOneFindingWhateverIsChecked) {
  EXPECT_THAT(summary(run({Check::nullable, Check::temporal})), ElementsAre("error nullable"));
  expect_drift({"", "", "error table", "does not exist"});
}

TEST_P(Validate, CountsStoredNullsAndAMigrationThatMeetsThemLosesNothing) {
  create_parcel("varchar(20) not null", "varchar(19)");
  database.sql(
      "insert into PARCEL (ID, LABEL) values (1, null), (2, null), (3, 'c');"
      "create table STOP (PARCEL_ID bigint references PARCEL (ID)); insert into STOP values (3)");
  const Validation result = run();
  EXPECT_THAT(result.findings.at(0).message, HasSubstr("2 nulls are stored"));
  EXPECT_THROW(database.sql(result.migration), Invalid);
  database.sql("update PARCEL set LABEL = cast(ID as text) where LABEL is null");
  database.sql(result.migration);
  EXPECT_THAT(summary(run()), IsEmpty());
  EXPECT_THAT(database.rows("select LABEL from PARCEL order by ID"), ElementsAre("1", "2", "c"));
  EXPECT_THROW(database.sql("delete from PARCEL"), Invalid);
}

TEST_P(Validate, WhatOnlyAWriteWouldMeetIsNoErrorForAReadOnlyClass) {
  options.managers.front().defaults.read_only = true;
  create_parcel("varchar(20) not null, ROUTE int", "varchar(19) not null, EXTRA int not null, ROUTE int not null");
  EXPECT_THAT(summary(run()), ElementsAre("warning nullable route", "warning maxlength label"));
}

TEST_P(Validate, AViewNeedsNoKeysButIsNotCached) {
  create_parcel("PARCEL", "STORED");
  database.sql("create view PARCEL as select * from STORED");
  init_databases(model, make_settings(options, *model));
  EXPECT_THAT(summary(run()), IsEmpty());
  EXPECT_THAT(summary(run({Check::capture})), ElementsAre("warning capture"));
  options.managers.front().defaults.time_to_live = std::chrono::seconds(1);
  EXPECT_THAT(summary(run({Check::capture})), IsEmpty());
}

TEST_P(Validate, ADatedKeyNeedsItsToColumnsAndItsOpenEnd) {
  model = model_of({{"Rate", dated_mapping("infinityIsNull='true'")}});
  const auto create = [&](const std::string& key) {
    database.sql(
        "drop table if exists RATE; create table RATE (ID int not null, B0 timestamp not null, B1 timestamp, "
        "K0 timestamp not null, K1 timestamp not null, " +
        key + ")");
  };
  create("primary key (ID)");
  expect_drift({"", "undated", "error index", "second version", false});
  create("unique (ID, B1, K1)");
  expect_drift({"", "nulls repeat", "error index", "IS NULL"});
  if (GetParam() == Dialect::postgres && std::stoi(database.rows("show server_version_num")[0]) >= 150'000) {
    create("unique nulls not distinct (ID, B1, K1)");
    expect_drift({});
  }
}

TEST_P(Validate, TriggersThatDoNotLogTheEndsOfPeriodsAreAWarningUntilInit) {
  database.sql(
      "create table RATE (ID int not null, B0 timestamp not null, B1 timestamp not null, K0 timestamp not null, "
      "K1 timestamp not null, primary key (ID, B1, K1))");
  const auto undated = model_of({{"Rate", "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>"}});
  init_databases(undated, make_settings(options, *undated), {});
  model = model_of({{"Rate", dated_mapping()}});
  const Validation result = run({Check::capture});
  ASSERT_EQ(summary(result), Lines{"warning capture"});
  EXPECT_THAT(result.findings[0].message, HasSubstr("whole history"));
  init_databases(model, make_settings(options, *model), {});
  EXPECT_THAT(summary(run({Check::capture})), IsEmpty());
}

TEST_P(Validate, TemporalNoticesOpenRowsThatEndOnAnotherInfinity) {
  model = model_of({{"Rate", dated_mapping()}});
  init_databases(model, make_settings(options, *model), {});
  database.sql(
      "insert into RATE (ID, B0, B1, K0, K1) values (1, '2020-01-01', '9999-12-01 23:59:00', '2020-01-01', "
      "'9999-12-31')");
  const Validation result = run({Check::temporal});
  ASSERT_EQ(summary(result), Lines{"error temporal"});
  EXPECT_THAT(result.findings[0].message, HasSubstr("known ends on 9999-12-31T00:00:00Z"));
}

TEST_P(Validate, TheSqlInAMappingIsHeldAgainstTheTable) {
  model = model_of({{"Parcel", R"(<Attribute name='id' javaType='long' columnName='ID' primaryKey='true'/>
      <Attribute name='route' javaType='int' columnName='ROUTE' default='7' sqlType='smallint'/>
      <Attribute name='mass' javaType='double' columnName='MASS' computedAs='ROUTE * 2'/>
      <Check name='routed'>ROUTE > 0</Check>)"}});
  database.sql("create table PARCEL (ID bigint not null primary key, ROUTE int, MASS double precision)");
  const Validation result = run();
  EXPECT_EQ(summary(result), (Lines{"warning table route", "error table route", "error table mass", "warning table"}));
  database.sql(result.migration);
  EXPECT_EQ(run().findings.size(), GetParam() == Dialect::postgres ? 2U : 4U);
}

TEST_P(Validate, AJoinWithoutAnIndexAndAStricterKeyAreWarnings) {
  model = model_of({{"Parcel", parcel_mapping},
                    {"Stop",
                     "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>"
                     "<Attribute name='parcelId' javaType='long' columnName='PARCEL_ID' primaryKey='true'/>"
                     "<Relationship name='parcel' relatedObject='Parcel' cardinality='many-to-one' "
                     "reverseRelationshipName='stops'>this.parcelId = Parcel.id</Relationship>"}});
  create_parcel();
  database.sql("create table STOP (ID int not null, PARCEL_ID bigint not null, primary key (ID, PARCEL_ID))");
  expect_drift({"", "no index", "warning index", "relationship Parcel.stops"});
  database.sql("drop table STOP; create table STOP (ID int not null, PARCEL_ID bigint not null primary key)");
  expect_drift({"", "a narrower key", "warning index", "stricter", false});
}

TEST_P(Validate, AMissingSequenceIsOneFindingWhichTheMigrationMends) {
  const std::string key =
      "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true' "
      "primaryKeyGeneratorStrategy='Sequence' sequenceName='TICKETS'/>";
  model = model_of({{"Ticket", key}, {"Stub", key}});
  database.sql("create table TICKET (ID int not null primary key); create table STUB (ID int not null primary key)");
  const bool sqlite = GetParam() == Dialect::sqlite;
  expect_drift({"", "", sqlite ? "warning table" : "error table", sqlite ? "attune_sequences" : "sequence tickets"});
}

TEST_P(Validate, TheMigrationRetypesASourceColumnThatCaptureNames) {
  const auto with_source = [](const std::string& type) {
    return model_of({{"Ticket", "<SourceAttribute name='tenant' javaType='" + type + "' columnName='TENANT'/>" +
                                    "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>"}});
  };
  init(options, with_source("int"));
  model = with_source("String");
  const Validation before = run({Check::table});
  ASSERT_THAT(summary(before), ElementsAre("error table tenant"));
  database.sql(before.migration);
  init(options, model);
  EXPECT_THAT(summary(run({Check::table, Check::capture})), IsEmpty());
}

TEST_P(Validate, AProgramCanRefuseToStart) {
  create_parcel("varchar(20)", "varchar(21)");
  const Settings settings = make_settings(options, *model);
  EXPECT_THAT(error_of<Invalid>([&] { require_valid(model, settings); }), HasSubstr("no change log"));
  init_databases(model, settings);
  require_valid(model, settings);
}

TEST_P(Validate, ShardsThatDisagreeAreNamedAndLeaveTheMappingAlone) {
  const TestDatabase other(GetParam());
  model = model_of({{"Parcel", std::string("<SourceAttribute name='desk' javaType='String'/>") + parcel_mapping}});
  options.managers.front().shards.by_source = {{"NYC", {database.url()}}, {"LDN", {other.url()}}};
  create_parcel("varchar(20)", "varchar(19)");
  init_databases(model, make_settings(options, *model));
  const Validation result = run();
  ASSERT_THAT(summary(result), ElementsAre("error maxlength label"));
  EXPECT_EQ(result.findings[0].source, "NYC");
  EXPECT_THAT(result.mapping_edits, IsEmpty());
}

TEST_P(Validate, TheNumberOfQueriesDoesNotGrowWithTheTables) {
  const auto count_queries = [&](int tables) {
    std::vector<Mapping> mappings;
    mappings.reserve(tables);
    for (int i = 0; i < tables; ++i) {
      mappings.push_back({"Parcel" + std::to_string(i), parcel_mapping});
    }
    model = model_of(mappings);
    init_databases(model, make_settings(options, *model));
    std::ostringstream log;
    Options logged = options;
    logged.loggers.sql = std::make_shared<spdlog::logger>("sql", std::make_shared<spdlog::sinks::ostream_sink_mt>(log));
    logged.loggers.sql->set_level(spdlog::level::debug);
    EXPECT_THAT(summary(validate(model, make_settings(logged, *model))), IsEmpty());
    return std::ranges::count(log.str(), '\n');
  };
  const auto for_one = count_queries(1);
  EXPECT_GT(for_one, 0);
  EXPECT_EQ(count_queries(20), for_one);
}

TEST_P(Validate, TemporalFindsTheKeysThatComparingEveryPairFinds) {
  model = model_of({{"Rate", dated_mapping("infinityIsNull='true'")}});
  database.sql("create table RATE (ID int, B0 timestamp, B1 timestamp, K0 timestamp, K1 timestamp)");
  constexpr int open_end = 9;
  const auto day = [](int number) { return "'2020-01-0" + std::to_string(number) + " 00:00:00'"; };
  std::mt19937 random(1);
  std::string rows;
  Lines expected;
  for (int key = 0; key < 120; ++key) {
    std::vector<std::array<int, 4>> versions(4);
    bool overlaps = false;
    for (std::size_t i = 0; i < versions.size(); ++i) {
      auto& added = versions[i];
      for (const std::size_t from : {0U, 2U}) {
        added[from] = 1 + static_cast<int>(random() % 8);
        added[from + 1] = std::min(open_end, added[from] + 1 + static_cast<int>(random() % 3));
      }
      overlaps = overlaps || std::ranges::any_of(std::span(versions).first(i), [&](const auto& other) {
                   return added[0] < other[1] && other[0] < added[1] && added[2] < other[3] && other[2] < added[3];
                 });
      rows += "(" + std::to_string(key) + "," + day(added[0]) + "," + (added[1] == open_end ? "null" : day(added[1])) +
              "," + day(added[2]) + "," + day(added[3]) + "),";
    }
    if (overlaps) {
      expected.push_back("the key (id=" + std::to_string(key) + ") has versions that overlap");
    }
  }
  ASSERT_TRUE(expected.size() > 20 && expected.size() < 90) << expected.size();
  database.sql("insert into RATE values " + rows + "(200," + day(2) + "," + day(1) + "," + day(1) + "," + day(2) +
               "), (201," + day(1) + ",null," + day(2) + "," + day(2) + ")");
  expected.emplace_back("the key (id=200) has a version whose business is inverted");
  expected.emplace_back("the key (id=201) has a version whose known is empty");
  Lines found;
  for (const Finding& finding : run({Check::temporal}).findings) {
    found.push_back(finding.message.substr(0, finding.message.find(':')));
  }
  EXPECT_EQ(found, expected);

  database.sql("insert into RATE select * from RATE");
  const Validation many = run({Check::temporal});
  EXPECT_EQ(many.findings.size(), 101U);
  EXPECT_THAT(many.findings.back().message, HasSubstr("24 more"));
}

class ValidatePostgres : public Validate {};
INSTANTIATE_TEST_SUITE_P(On, ValidatePostgres, ::testing::Values(Dialect::postgres), dialect_label);

TEST_P(ValidatePostgres, SeesThroughDomains) {
  database.sql(
      "create domain words as varchar(20) not null; create domain title as words; create domain brief as varchar(5)");
  create_parcel("varchar(20) not null", "title");
  expect_drift({});
  create_parcel("varchar(20)", "brief");
  expect_drift({"", "a short domain", "error maxlength label", "only 5"});
}

TEST_P(ValidatePostgres, AColumnThatLeavesItsDomainKeepsTheRulesThatAreNoFault) {
  database.sql(
      "create domain filled as varchar(5) collate \"C\" not null check (value <> 'VALUE');"
      "create domain brief as filled default 'none' check (value <> ''); create domain number as int not null");
  create_parcel("ROUTE int", "ROUTE number");
  expect_drift({"", "a domain that forbids null", "error nullable route", "may be null"});
  create_parcel("varchar(20) not null", "brief");
  expect_drift({"", "a short domain that forbids null", "error maxlength label", "only 5"});
  database.sql("insert into PARCEL (ID) values (1)");
  EXPECT_THAT(database.rows("select LABEL, collation for (LABEL) from PARCEL"), ElementsAre("none|\"C\""));
  EXPECT_THROW(database.sql("update PARCEL set LABEL = ''"), Invalid);
  EXPECT_THROW(database.sql("update PARCEL set LABEL = 'VALUE'"), Invalid);
}

TEST_P(ValidatePostgres, AMissingIdentityColumnIsAddedAsOne) {
  model =
      model_of({{"Note", "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true' identity='true'/>"}});
  database.sql("create table NOTE (BODY text); insert into NOTE values ('a'), ('b')");
  expect_drift({"", "", "error table id", "does not exist"});
}

TEST_P(ValidatePostgres, AVersionColumnHasToKeepMilliseconds) {
  model = model_of({{"Note",
                     "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/><Attribute name='saved' "
                     "javaType='Timestamp' columnName='SAVED' timestampPrecision='millisecond' "
                     "useForOptimisticLocking='true'/>"}});
  database.sql("create table NOTE (ID int primary key, SAVED timestamp(0))");
  EXPECT_THAT(summary(run({Check::table})), ElementsAre("error table saved"));
}

TEST_P(ValidatePostgres, AnInvalidIndexEnforcesNothing) {
  create_parcel("create unique index BY_LABEL on PARCEL (LABEL);",
                "insert into PARCEL (ID, LABEL) values (1, ''), (2, '');");
  EXPECT_THROW(database.sql("create unique index concurrently BY_LABEL on PARCEL (LABEL)"), Conflict);
  database.sql("delete from PARCEL");
  expect_drift({"", "", "error index", "invalid"});
}

TEST_P(ValidatePostgres, AColumnOfInstantsMustNotBeConverted) {
  options.time_zone = "America/New_York";
  create_parcel("SENT timestamp", "SENT timestamptz");
  const Validation result = run();
  ASSERT_THAT(summary(result), ElementsAre("error table sent"));
  EXPECT_THAT(result.findings[0].fix, AllOf(HasSubstr("timezoneConversion"), HasSubstr("convert-to-utc")));
}

}  // namespace
}  // namespace attune::test
