#include "attune/init.hpp"

#include <future>

#include "attune/open.hpp"
#include "attune/read_model.hpp"
#include "attune/validate.hpp"
#include "core/capture/change_log.hpp"
#include "core/schema/create_tables.hpp"
#include "core/schema/ddl.hpp"
#include "core/sql/script.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

using std::chrono::milliseconds;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

const std::string id = "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>";
const std::string customer_id = "<Attribute name='customerId' javaType='int' columnName='CUSTOMER_ID'/>";

std::string axis(const std::string& name, const std::string& options) {
  return "<AsOfAttribute name='" + name + "' fromColumnName='" + name + "_FROM' toColumnName='" + name +
         "_TO' infinityDate='" + infinity_date + "' " + options + "/>";
}

std::string owned_by(const std::string& target, const std::string& options = "", const std::string& filter = "") {
  return customer_id + "<Relationship name='owner' relatedObject='" + target + "' cardinality='many-to-one' " +
         options + ">this.customerId = " + target + ".id" + filter + "</Relationship>";
}

std::vector<Mapping> bank() {
  return {
      {"Account", id + owned_by("Customer", "reverseRelationshipName='accounts'")},
      {"Customer",
       "<Attribute name='id' javaType='long' columnName='ID' primaryKey='true' identity='true'/>"
       "<Attribute name='name' javaType='String' columnName='order' maxLength='9'/>"
       "<Attribute name='worth' javaType='BigDecimal' columnName='NET WORTH' precision='30' scale='2'/>"
       "<Attribute name='born' javaType='Date' columnName='BORN'/><Attribute name='up' javaType='Time' "
       "columnName='UP'/>"
       "<Attribute name='a' javaType='boolean' columnName='A'/><Attribute name='b' javaType='byte[]' columnName='B'/>"
       "<Attribute name='c' javaType='char' columnName='C'/><Attribute name='d' javaType='byte' columnName='D'/>"
       "<Attribute name='e' javaType='float' columnName='E'/><Attribute name='f' javaType='double' columnName='F'/>"
       "<Index name='byAll' unique='true'>born, up, a, b, c, e, worth</Index><Index name='byName'>name</Index>"},
      {"Rate", axis("business", "infinityIsNull='true'") +
                   axis("known", "infinityIsNull='true' isProcessingDate='true'") + id + customer_id +
                   "<Index name='byCustomer' unique='true'>customerId</Index>"},
      {"Lone", "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true' nullable='true'/>"},
      {"Ticket",
       "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true' primaryKeyGeneratorStrategy='Sequence' "
       "sequenceName='TICKETS'/>"},
  };
}

class Init : public OnBothDatabases {
 protected:
  Init() { options.lease = milliseconds(200); }

  Settings settings() const {
    Settings made = make_settings(options, *model);
    made.mode = strict ? Mode::strict : made.mode;  // which options would refuse without a server
    return made;
  }
  void init(const InitOptions& how = {}) const { init_databases(model, settings(), how); }
  std::string script(const InitOptions& how = {}) const { return init_script(model, settings(), how); }
  std::optional<detail::CaptureSettings> stored() const { return detail::read_capture_settings(*connection); }

  std::vector<std::string> findings() const {
    std::vector<std::string> lines;
    for (const Finding& finding : validate(model, settings()).findings) {
      lines.push_back(to_text(finding));
    }
    return lines;
  }

  TestDatabase database{GetParam()};
  std::unique_ptr<Connection> connection = connect(database.url(), {.timeout = std::chrono::seconds(60)});
  Options options = options_for(database.url());
  std::shared_ptr<const Model> model = model_of(bank());
  bool strict = false;
  std::vector<TableName> account{{"", "account"}};
};
ATTUNE_ON_BOTH_DATABASES(Init);

TEST_P(Init, MakesTablesThatValidateAndEnforceTheirKeys) {
  init();
  EXPECT_THAT(findings(), IsEmpty());
  database.sql(
      R"(insert into CUSTOMER ("NET WORTH") values ('1234567890123456789012345678.91');
                  insert into CUSTOMER (ID) values (50);
                  begin; )" +
      std::string(GetParam() == Dialect::sqlite ? "pragma defer_foreign_keys = on" : "set constraints all deferred") +
      "; insert into ACCOUNT values (1, 60); insert into CUSTOMER (ID) values (60); commit");
  EXPECT_THAT(database.rows(R"(select "NET WORTH" from CUSTOMER where ID = 1)"),
              ElementsAre("1234567890123456789012345678.91"));
  EXPECT_THROW(database.sql("insert into ACCOUNT values (2, 99)"), Invalid);

  const std::string rate =
      "insert into RATE (ID, CUSTOMER_ID, business_FROM, known_FROM, business_TO, known_TO) values ";
  for (const std::string ends :
       {"null, null", "'2021-01-01', null", "null, '2021-01-01'", "'2021-01-01', '2021-01-01'"}) {
    database.sql(rate + "(1, 7, '2020-01-01', '2020-01-01', " + ends + ")");
    EXPECT_THROW(database.sql(rate + "(1, 8, '2020-01-02', '2020-01-02', " + ends + ")"), Conflict) << ends;
    EXPECT_THROW(database.sql(rate + "(2, 7, '2020-01-02', '2020-01-02', " + ends + ")"), Conflict) << ends;
  }
  EXPECT_THROW(database.sql("insert into LONE values (null), (null)"), Conflict);
}

TEST_P(Init, RepeatingItDisturbsNoReader) {
  init();
  const detail::LogBatch before = detail::read_log(*connection, {}, account);
  init();
  const detail::LogBatch after = detail::read_log(*connection, before.to, account);
  EXPECT_FALSE(after.lost);
  EXPECT_EQ(after.fingerprints, before.fingerprints);
  EXPECT_THAT(script(), Not(HasSubstr("TRIGGER")));
}

TEST_P(Init, SeveralMayRunAtOnce) {
  std::vector<std::future<void>> runs(3);
  for (auto& run : runs) {
    run = std::async(std::launch::async, [&] { init(); });
  }
  for (auto& run : runs) {
    run.get();
  }
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_P(Init, ThePrintedScriptDoesTheSameAndPrintingChangesNothing) {
  const std::string printed = script();
  EXPECT_FALSE(stored());
  database.sql(printed);
  EXPECT_THAT(findings(), IsEmpty());
  database.sql(script({.remove_capture = true}));
  EXPECT_FALSE(stored());
}

TEST_P(Init, TwoVersionsOfAModelKeepEachOthersWatchedColumns) {
  const auto older = model_of({{"Account", id + customer_id}});
  const auto newer = model_of({{"Account", id + customer_id + "<Index name='byCustomer'>customerId</Index>"}});
  model = older;
  init();
  model = newer;
  EXPECT_THAT(findings(), ::testing::Contains(HasSubstr("do not log")));
  init();
  model = older;
  EXPECT_THAT(script(), HasSubstr("Nothing to do"));
  const detail::LogCursor start = detail::read_log(*connection, {}, account).to;
  database.sql("insert into ACCOUNT values (1, 7)");
  EXPECT_EQ(detail::read_log(*connection, start, account).changes.at(0).after.size(), 2U);
}

TEST_P(Init, AnotherModeOrLeaseTakesAnExplicitStepThatOutlastsTheOldLeases) {
  init();
  const std::string database_id = stored()->database_id;
  strict = true;
  options.lease = milliseconds(100);
  EXPECT_THAT(error_of<Invalid>([&] { init(); }),
              AllOf(HasSubstr(R"(mode="bounded" lease="200")"), HasSubstr("--change-coherence")));
  EXPECT_THAT(findings(), ElementsAre(HasSubstr("but the configuration says")));

  // As if the step had been interrupted while it waited.
  const std::string steps = script({.change_coherence = true});
  database.sql(steps.substr(0, steps.find("-- Wait")));
  EXPECT_EQ(stored()->lease.count(), 0);
  EXPECT_THAT(error_of<Invalid>([&] { init(); }), HasSubstr("middle of a change"));

  const auto start = std::chrono::steady_clock::now();
  init({.change_coherence = true});
  EXPECT_GE(std::chrono::steady_clock::now() - start, milliseconds(200));
  EXPECT_EQ(stored()->mode, Mode::strict);
  EXPECT_EQ(stored()->lease.count(), 100);
  EXPECT_EQ(stored()->database_id, database_id);
}

TEST_P(Init, LocalModeHasNoCapture) {
  options.mode = Mode::local;
  init();
  EXPECT_FALSE(stored());
  EXPECT_THAT(findings(), IsEmpty());
  options.mode = Mode::bounded;
  EXPECT_THAT(findings(), ElementsAre(HasSubstr("no change log")));
  init();
  options.mode = Mode::local;
  EXPECT_THROW(init(), Invalid);
  init({.change_coherence = true});
  EXPECT_FALSE(stored());
  EXPECT_THAT(detail::read_catalog(*connection, account).front().triggers, IsEmpty());
}

TEST_P(Init, AFailureLeavesNothingBehind) {
  database.sql("create table TICKET_PK (a int); create table CUSTOMER_IDX0 (a int)");
  EXPECT_THAT(error_of<Invalid>([&] { init(); }), HasSubstr(without_password(database.url())));
  EXPECT_FALSE(detail::read_catalog(*connection, account).front().exists());
  EXPECT_FALSE(stored());
}

TEST_P(Init, ShardsMayShareADatabaseThroughSchemas) {
  const std::string desk = "<SourceAttribute name='desk' javaType='String'/>";
  model = model_of({{"Customer", desk + id}, {"Account", desk + id + owned_by("Customer")}});
  options.managers.front().shards.by_source = {{"NYC", {database.url(), "nyc"}}, {"LDN", {database.url(), "ldn"}}};
  init();
  EXPECT_THAT(findings(), IsEmpty());
  const auto table = [&](const std::string& name) { return GetParam() == Dialect::sqlite ? '"' + name + '"' : name; };
  database.sql("insert into " + table("nyc.customer") + " values (7); insert into " + table("nyc.account") +
               " values (1, 7)");
  EXPECT_THROW(database.sql("insert into " + table("ldn.account") + " values (1, 7)"), Invalid);
  database.sql("drop table " + table("ldn.account"));
  EXPECT_THAT(findings(), ElementsAre(HasSubstr("Account in the shard of LDN")));
}

TEST_P(Init, CapturesTheBaseTablesOfAView) {
  model = model_of({{"Account", id}});
  options.managers.front().classes = {{.name = "Account", .options = {.base_tables = {"OPEN_ONES"}}}};
  database.sql("create table OPEN_ONES (ID int); create table SHUT_ONES (ID int)");
  init();
  EXPECT_THAT(findings(), ElementsAre(HasSubstr("the view")));
  database.sql(
      "create view BOTH_KINDS as select * from OPEN_ONES union select * from SHUT_ONES;"
      "create view ACCOUNT as select * from BOTH_KINDS");
  EXPECT_THAT(findings(), ElementsAre(HasSubstr("not among its base tables")));
  options.managers.front().classes.front().options.base_tables.emplace_back("SHUT_ONES");
  init();
  EXPECT_THAT(findings(), IsEmpty());
  const std::vector<TableName> base{{"", "shut_ones"}};
  const detail::LogCursor start = detail::read_log(*connection, {}, base).to;
  database.sql("insert into SHUT_ONES values (1)");
  EXPECT_TRUE(detail::read_log(*connection, start, base).changes.at(0).whole_table());
}

MappingText class_text(const std::string& name, const std::string& options, const std::string& body) {
  return {name + ".xml", "<MithraObject objectType='transactional' " + options +
                             "><PackageName>p</PackageName><ClassName>" + name + "</ClassName>" + body +
                             "</MithraObject>"};
}

TEST_P(Init, MergesSharedTablesAndSplitsHierarchies) {
  const auto text = [](const std::string& name, int length) {
    return "<Attribute name='" + name + "' javaType='String' columnName='" + name + "' nullable='false' maxLength='" +
           std::to_string(length) + "'/>";
  };
  const std::string long_name(63, 'N');
  model =
      read_mappings(std::vector{class_text("Brief", "", "<DefaultTable>SHARED</DefaultTable>" + id + text("a", 5)),
                                class_text("Full", "",
                                           "<DefaultTable>SHARED</DefaultTable>" + id + text("a", 9) + text("b", 1) +
                                               "<Index name='i'>b</Index>"),
                                class_text("Animal", "superClassType='table-per-class'",
                                           "<DefaultTable>ANIMAL</DefaultTable>" + id + text("a", 5)),
                                class_text("Cow", "",
                                           "<SuperClass name='Animal' generated='true'/><DefaultTable>" + long_name +
                                               "</DefaultTable>" + text("b", 5) + "<Index name='i'>b</Index>")});
  init();
  EXPECT_THAT(findings(), IsEmpty());
  database.sql("insert into SHARED (ID, a) values (1, '123456789'); insert into " + long_name +
               " (ID, b) values (1, 'x')");
  EXPECT_THROW(database.sql("insert into SHARED (ID, b) values (2, 'x')"), Invalid);
}

TEST_P(Init, EachKeyOfASharedTableBindsOnlyItsOwnRows) {
  const auto keyed = [](const std::string& name, const std::vector<std::string>& columns) {
    std::string body = "<DefaultTable>SHARED</DefaultTable>";
    for (const std::string& column : columns) {
      body.append("<Attribute name='").append(column).append("' javaType='int' primaryKey='true' columnName='");
      body.append(column).append("'/>");
    }
    return class_text(name, "", body);
  };
  model = read_mappings(std::vector{keyed("Apart", {"x"}), keyed("Narrow", {"a"}), keyed("Wide", {"a", "b"})});
  init();
  EXPECT_THAT(findings(), IsEmpty());
  database.sql("insert into SHARED (x) values (1), (2); insert into SHARED (a, b) values (1, 1), (1, 2), (2, null)");
  EXPECT_THROW(database.sql("insert into SHARED (x) values (1)"), Conflict);
  EXPECT_THROW(database.sql("insert into SHARED (a) values (2)"), Conflict);
  EXPECT_THROW(database.sql("insert into SHARED (a, b) values (1, 1)"), Conflict);
}

std::string postgres_ddl(const std::vector<Mapping>& mappings) {
  return detail::as_script(detail::model_ddl(model_of(mappings), Dialect::postgres, true));
}

TEST(Ddl, UsesReladomosTypesAndKeyOrder) {
  EXPECT_EQ(postgres_ddl({{"Rate", axis("business", "") + axis("known", "isProcessingDate='true'") +
                                       "<Attribute name='note' javaType='String' columnName='NOTE'/>" + id +
                                       "<Index name='byNote'>note</Index>"}}),
            R"(CREATE TABLE "rate" (
  "note" varchar(255),
  "id" int NOT NULL,
  "business_from" timestamp NOT NULL,
  "business_to" timestamp NOT NULL,
  "known_from" timestamp NOT NULL,
  "known_to" timestamp NOT NULL,
  CONSTRAINT "rate_pk" PRIMARY KEY ("id", "business_to", "known_to")
);
CREATE INDEX "rate_idx0" ON "rate" ("note", "business_to", "known_to");
)");
}

TEST(Ddl, MakesADeclaredIndexInItsOwnOrderUnlessAnotherLeadsWithIt) {
  const std::string ddl = postgres_ddl({{"Story", id + R"(<Attribute name='hot' javaType='int' columnName='HOT'/>
      <Attribute name='age' javaType='int' columnName='AGE'/>
      <Index name='forPaging'>hot, id</Index><Index name='byHot'>hot</Index><Index name='afterKey'>id, age</Index>
      <Index name='one' unique='true'>age, hot</Index><Index name='other' unique='true'>hot, age</Index>)"}});
  for (const char* made : {R"(("hot", "id");)", R"(("age", "hot");)", R"(("hot", "age");)"}) {
    EXPECT_THAT(ddl, ::testing::HasSubstr(made));
  }
  for (const char* left_out : {R"(("hot");)", R"(("id", "age");)"}) {
    EXPECT_THAT(ddl, ::testing::Not(::testing::HasSubstr(left_out)));
  }
}

TEST(Ddl, HasAForeignKeyOnlyWhereEveryRowMustRefer) {
  const std::string dated = axis("business", std::string("defaultIfNotSpecified='") + infinity_date + "'");
  const std::vector<std::tuple<std::string, std::string, bool>> cases{
      {owned_by("Customer"), id, true},
      {owned_by("Customer", "foreignKey='false'"), id, false},
      {owned_by("Customer", "", " and Customer.id > 5"), id, false},
      {owned_by("Customer"), dated + id, false},
      {owned_by("Customer"), id + "<Attribute name='part' javaType='int' columnName='PART' primaryKey='true'/>", false},
  };
  for (const auto& [account, customer, expected] : cases) {
    const std::string ddl = postgres_ddl({{"Account", id + account}, {"Customer", customer}});
    EXPECT_EQ(ddl.find("FOREIGN KEY") != std::string::npos, expected) << ddl;
  }
}

}  // namespace
}  // namespace attune::test
