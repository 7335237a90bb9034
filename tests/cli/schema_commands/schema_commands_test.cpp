#include <absl/strings/str_replace.h>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include "attune/read_model.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"
#include "tests/support/process.hpp"

namespace attune::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

const std::vector<Mapping> shop{
    {"Shop",
     "\r\n<!-- columnName='NAME' caf\xC3\xA9 -->\r\n<Attribute name='id' javaType='int' columnName='ID' "
     "primaryKey='true'/>\r\n"
     "<Attribute name='name' javaType='String'\r\n  maxLength = \"30\" columnName='NAME' />"
     "<Attribute name='town' javaType='String' columnName='TOWN' maxLength='10' nullable='false'></Attribute>"
     "<Relationship name='sales' relatedObject='Sale' cardinality='one-to-many' relatedIsDependent='true' "
     "reverseRelationshipName='shop'>this.id = Sale.shopId</Relationship>"},
    {"Sale",
     "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>"
     "<Attribute name='shopId' javaType='int' columnName='SHOP_ID'/>"}};

std::string write_config(const TempFolder& folder, const std::string& url) {
  return folder.write("runtime.xml",
                      "<MithraRuntime><Model classList='ClassList.xml'/><Coherence lease='200'/>"
                      "<ConnectionManager><Property name='url' value='" +
                          url + "'/></ConnectionManager></MithraRuntime>");
}

class SchemaCommands : public OnBothDatabases {
 protected:
  bool postgres() const { return GetParam() == Dialect::postgres; }

  Finished validate(std::vector<std::string> options = {}) const {
    options.insert(options.begin(),
                   {"validate", "table", "index", "nullable", "maxlength", "--db", database.url(), "--model", list});
    return run_attune(std::move(options));
  }

  void create_tables(const std::string& from = "", const std::string& to = "") const {
    const Finished ddl = run_attune({"ddl", "--model", list, "--dialect", postgres() ? "postgres" : "sqlite"});
    database.sql(absl::StrReplaceAll(ddl.out, {{from, to}}));
  }

  TestDatabase database{GetParam()};
  TempFolder folder;
  std::string list = write_model(folder, shop);
};
ATTUNE_ON_BOTH_DATABASES(SchemaCommands);

TEST_P(SchemaCommands, InitInstallsWhatValidateAsksForAndRemovesItAgain) {
  const std::string config = write_config(folder, database.url());
  const auto status_of_all = [&] { return run_attune({"validate", "all", "--strict", "--config", config}).status; };
  EXPECT_THAT(run_attune({"init", "--config", config, "--print"}).out,
              AllOf(HasSubstr("FOREIGN KEY"), HasSubstr("CREATE TRIGGER")));
  EXPECT_EQ(status_of_all(), 1);
  EXPECT_EQ(run_attune({"init", "--config", config, "--no-foreign-keys"}).status, 0);
  EXPECT_EQ(status_of_all(), 0);
  EXPECT_EQ(run_attune({"init", "--config", config, "--remove-capture"}).status, 0);
  EXPECT_EQ(status_of_all(), 1);
  database.sql("insert into SALE values (1, 99)");
}

TEST_P(SchemaCommands, WarningsFailOnlyWhenStrict) {
  create_tables("varchar(30)", "varchar(31)");
  const Finished text = validate();
  EXPECT_EQ(text.status, 0);
  EXPECT_THAT(text.out, AllOf(HasSubstr("Shop.xml:4: warning: Shop.name:"), HasSubstr("0 errors, 1 warning\n"),
                              Not(HasSubstr("\x1b"))));
  const Finished json = validate({"--strict", "--format", "json"});
  EXPECT_EQ(json.status, 1);
  const nlohmann::json finding = nlohmann::json::parse(json.out).at("findings").at(0);
  EXPECT_EQ(finding.at("class"), "Shop");
  EXPECT_EQ(finding.at("attribute"), "name");
  EXPECT_EQ(finding.at("fix"), R"(set maxLength="31")");
}

TEST_P(SchemaCommands, NamesFromTheDatabaseStayTextInEveryFormat) {
  create_tables("varchar(30),", "varchar(30), \"<a&b>\x01\ndrop table SALE; --\" int not null,");
  pugi::xml_document junit;
  const Finished report = validate({"--format", "junit"});
  ASSERT_TRUE(junit.load_string(report.out.c_str()));
  EXPECT_THAT(report.out, Not(HasSubstr("&#01")));
  EXPECT_EQ(junit.select_nodes("//testcase").size(), 4U);
  EXPECT_THAT(junit.select_node("//testsuite[@name='table'][@failures=1]//failure/@message").attribute().value(),
              HasSubstr("<a&b>"));
  database.sql(validate({"--fix-sql"}).out);
  EXPECT_EQ(validate({"--strict"}).status, 0);
}

TEST_P(SchemaCommands, FixMappingChangesNothingButTheValues) {
  database.sql(
      "create table SHOP (ID int primary key, NAME varchar(25) not null, TOWN varchar(10));"
      "create table SALE (ID int primary key, SHOP_ID int); create index BY_SHOP on SALE (SHOP_ID)");
  const std::string before = read_file(folder.path() / "Shop.xml");
  EXPECT_EQ(validate().status, 1);
  EXPECT_EQ(validate({"--fix-mapping", "--strict"}).status, 0);
  EXPECT_EQ(read_file(folder.path() / "Shop.xml"),
            absl::StrReplaceAll(before, {{"\"30\" columnName='NAME'", "\"25\" columnName='NAME' nullable='false'"},
                                         {"'10' nullable='false'", "'10' nullable='true'"}}));
}

TEST_P(SchemaCommands, IntrospectionValidatesCleanAndCompiles) {
  database.sql(
      absl::StrReplaceAll(R"(
      create table customer (id NUMBERED, name varchar(40) not null unique, "class" text, "2nd <line>" char(3),
                             worth MONEY(30,2), ratio numeric, photo BYTES, seen timestamp, boss_id bigint references customer,
                             ticket COUNTED, born timestamp(0), wakes time(0),
                             shape SHAPE, twice bigint generated always as (boss_id * 2) stored);
      create table "Order" (customer_id bigint not null references customer (id), "not" int not null, due date,
                            primary key (customer_id, "not"));
      create table order_entry (n smallint not null unique, a bigint, b int, ok boolean,
                                foreign key (a, b) references "Order" (customer_id, "not"));
      create index entries on order_entry (b, a);
      create table "order" (id int primary key);
      create table heap (a int); create view names as select name from customer)",
                          {{"NUMBERED", postgres() ? "bigserial primary key" : "integer primary key autoincrement"},
                           {"MONEY", postgres() ? "numeric" : "DECIMAL_TEXT"},
                           {"BYTES", postgres() ? "bytea" : "blob"},
                           {"SHAPE", "polygon"},
                           {"COUNTED", postgres() ? "serial" : "int"},
                           {"\"order\"", postgres() ? "\"order\"" : "order_"}}));
  const std::filesystem::path out = folder.path() / "found";
  const std::vector<std::string> command{"introspect", "--db", database.url(), "--out", out};
  const Finished done = run_attune(command);
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_THAT(done.err, AllOf(HasSubstr("heap is read-only"), HasSubstr("Customer.boss has no reverse")));
  list = out / "ClassList.xml";
  EXPECT_EQ(validate().out, "0 errors, 0 warnings\n");

  const auto model = read_model(std::vector<std::filesystem::path>{list}).model;
  EXPECT_EQ(model->classes().size(), 6U);
  EXPECT_EQ(model->named("Customer").attribute("id").generation.strategy, KeyStrategy::identity);
  EXPECT_EQ(model->named("Customer").attribute("worth").precision, 30);
  EXPECT_TRUE(model->named("Customer").relationship("orders").to_many());
  EXPECT_EQ(model->named("Order").relationship("orderEntries").hops.at(0).joins.size(), 2U);

  EXPECT_EQ(run_attune(command).status, 0);
  ASSERT_EQ(run_attune({"generate", "--model", list, "--out", out / "code"}).status, 0);
  folder.write("found/Order.xml", "edited");
  EXPECT_THAT(run_attune(command).err, HasSubstr("exists and differs"));
  if (postgres()) {  // compiling is slow, and the code is alike
    std::string includes;
    for (const auto& file : std::filesystem::recursive_directory_iterator(out / "code")) {
      includes += file.path().extension() == ".cpp" ? "#include \"" + file.path().string() + "\"\n" : "";
    }
    ASSERT_NE(includes, "");
    const std::string source = ATTUNE_SOURCE;
    const Finished compiled =
        run({ATTUNE_COMPILER, "-std=c++20", "-fsyntax-only", "-I" + source + "/core/include",
             "-I" + source + "/config/include", "-I" + (out / "code").string(), folder.write("all.cpp", includes)});
    EXPECT_EQ(compiled.status, 0) << compiled.err;
  }
}

TEST(SchemaCommand, OnlyInitCreatesASqliteFile) {
  const TempFolder folder;
  write_model(folder, shop);
  const std::string config = write_config(folder, "sqlite:new.db");
  EXPECT_THAT(run_attune({"init", "--config", config, "--print"}).out, HasSubstr("CREATE TABLE \"SHOP\""));
  EXPECT_EQ(run_attune({"validate", "all", "--config", config}).status, 2);
  EXPECT_FALSE(std::filesystem::exists(folder.path() / "new.db"));
  EXPECT_EQ(run_attune({"init", "--config", config}).status, 0);
  EXPECT_EQ(run_attune({"validate", "all", "--config", config}).status, 0);
}

TEST(SchemaCommand, BadUsageExitsWithTwo) {
  const TempFolder folder;
  const std::string list = write_model(folder, shop);
  const std::vector<std::vector<std::string>> commands{{"validate", "all", "--model", list},
                                                       {"validate", "all", "--model", list, "--db", "shop.db"},
                                                       {"validate", "tables", "--config", list},
                                                       {"ddl", "--model", list, "--dialect", "oracle"},
                                                       {"diagram"}};
  for (const auto& command : commands) {
    EXPECT_EQ(run_attune(command).status, 2) << command.back();
  }
}

TEST(SchemaCommand, DiagramDrawsEachRelationshipOnce) {
  const TempFolder folder;
  const std::string list = write_model(folder, shop);
  EXPECT_EQ(run_attune({"diagram", "--model", list, "--class", "Sale"}).out, R"(classDiagram
  class Shop {
    id: int [key]
    name: String?
    town: String
  }
  class Sale {
    id: int [key]
    shopId: int?
  }
  Shop "1" *-- "*" Sale : sales
)");
  EXPECT_THAT(
      run_attune({"diagram", "--model", list, "--format", "dot"}).out,
      HasSubstr(R"("Shop" -> "Sale" [label=" sales ", taillabel="1", headlabel="*", dir=both, arrowtail=diamond];)"));
}

TEST(SchemaCommand, DiagramNamesLinkClassesAndPutsParentsAbove) {
  const std::string list = ATTUNE_SOURCE "/examples/invoices/model/InvoicesClassList.xml";
  EXPECT_THAT(run_attune({"diagram", "--model", list}).out, HasSubstr(": addresses via PersonAddress\n"));
  EXPECT_THAT(run_attune({"diagram", "--model", list, "--format", "dot"}).out,
              HasSubstr(R"("Item" -> "Goods" [dir=back, arrowtail=empty];)"));
}

}  // namespace
}  // namespace attune::test
