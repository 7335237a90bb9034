// What the commands have for a service's everyday work: upserts, explanations and merges.
#include <fmt/core.h>

#include "tests/cli/exec/project.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Everyday : public ExecProject {
 protected:
  static Mapping gadget(const std::string& more = {}) {
    return {"Gadget", R"(<Attribute name="id" javaType="long" columnName="ID" primaryKey="true" identity="true"/>
        <Attribute name="code" javaType="String" columnName="CODE" nullable="false"/>
        <Attribute name="stock" javaType="int" columnName="STOCK" nullable="false" default="7"/>
        <Attribute name="facts" javaType="Json" columnName="FACTS" lazy="true"/>
        <Index name="byCode" unique="true">code</Index>)" +
                          more};
  }
  static Mapping tariff(bool has_business_date) {
    const auto axis = [](const char* name, const char* prefix, const char* more) {
      return fmt::format(
          R"(<AsOfAttribute name="{0}" fromColumnName="{1}_FROM" toColumnName="{1}_TO" toIsInclusive="false" infinityDate="{2}" {3}/>)",
          name, prefix, infinity_date, more);
    };
    return {"Tariff", (has_business_date ? axis("valid", "V", "") : "") +
                          axis("known", "K", R"(isProcessingDate="true")") +
                          R"(<Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
                             <Attribute name="rate" javaType="int" columnName="RATE" nullable="false"/>)"};
  }

  // What it prints, or its error.
  std::string merged(const std::vector<std::pair<std::string, std::string>>& files, const Lines& more = {}) const {
    Lines arguments{"load", "--merge", "--config", config};
    for (const auto& [name, text] : files) {
      arguments.push_back(folder.write(name, text));
    }
    arguments.insert(arguments.end(), more.begin(), more.end());
    const Finished finished = run_attune(arguments);
    return finished.status == 0 ? finished.out : "failed: " + finished.err;
  }
  Lines gadgets() const { return stored.rows("SELECT ID, CODE, STOCK FROM GADGET ORDER BY ID"); }
  Lines open_tariffs() const {
    return stored.rows(
        "SELECT ID, RATE, substr(CAST(V_FROM AS text), 1, 4), substr(CAST(V_TO AS text), 1, 4) FROM TARIFF WHERE K_TO "
        "> '9999-01-01' ORDER BY 1, 3");
  }
};
ATTUNE_ON_BOTH_DATABASES(Everyday);

TEST_P(Everyday, AnUpsertStepChangesOnlyWhatItIsGivenAndAnswersWithTheKey) {
  make_project({gadget()});
  const auto upsert = [](const std::string& rest) { return transact("{'op':'upsert','class':'Gadget'," + rest + "}"); };
  const std::string first = "{'ok':true,'keys':[{'id':1}]}";
  EXPECT_THAT(answers({upsert("'index':'byCode','values':{'code':'a','facts':[1]}"),
                       upsert("'index':'byCode','values':{'code':'a','stock':2}"),
                       upsert("'index':'byCode','values':{'code':'a','stock':3},'increment':['stock']"),
                       upsert("'index':'byCode','values':{'code':'a','stock':9},'do_nothing':true"),
                       upsert("'values':{'id':1,'code':'b'}"), "{'op':'find','class':'Gadget'}",
                       "{'op':'find','class':'Gadget','with_lazy':true}", upsert("'values':{'id':2,'code':'b'}"),
                       upsert("'index':'byNothing','values':{'code':'b'}")}),
              ElementsAre(first, first, first, first, first, HasSubstr("[{'id':1,'code':'b','stock':5}]"),
                          HasSubstr("'stock':5,'facts':[1]}"),
                          ::testing::ContainsRegex("'conflict'.*'sqlstate':'23505','constraint':.*'class':'Gadget'"),
                          HasSubstr("unique index named")));
}

TEST_P(Everyday, QueryExplainsAndLiftsADefaultFilter) {
  make_project({gadget()}, R"(defaultFilter="stock &gt; 0")");
  stored.sql("INSERT INTO GADGET (CODE, STOCK, FACTS) VALUES ('a', 0, '{}')");
  const auto printed = [&](Lines arguments) {
    arguments.insert(arguments.begin() + 1, {"--config", config, "Gadget"});
    return run_attune(arguments).out;
  };
  EXPECT_EQ(printed({"query", "--format", "csv"}), "id,code,stock,facts\n");
  EXPECT_THAT(printed({"query", "--format", "csv", "--unfiltered"}), HasSubstr("1,a,0,{}"));
  EXPECT_THAT(printed({"dump", "--format", "csv"}), HasSubstr("1,a,0,{}"));
  EXPECT_THAT(
      printed({"query", "code = 'a'", "--explain"}),
      ::testing::AllOf(HasSubstr("SQL:        SELECT "), HasSubstr("cached:     yes"),
                       HasSubstr("depends on: the rows of Gadget with code = 'a'"), HasSubstr(">code, stock</Index>")));
}

TEST_P(Everyday, AMergeWritesOnlyTheDifferences) {
  make_project({gadget()});
  const std::string first = "id,code,facts\n1,a,\"{\"\"b\"\": 1,  \"\"a\"\": 2}\"\n2,b,\n3,c,\n";
  EXPECT_EQ(merged({{"Gadget.csv", first}}), "3 added, 0 changed, 0 ended, 0 the same.\n");
  EXPECT_EQ(merged({{"Gadget.csv", first}}), "0 added, 0 changed, 0 ended, 3 the same.\n");
  stored.sql("UPDATE GADGET SET STOCK = ID");
  EXPECT_EQ(merged({{"Gadget.csv", "id,code\n40,b\n2,c\n1,a\n"}}), "1 added, 1 changed, 1 ended, 1 the same.\n");
  stored.sql("INSERT INTO GADGET (CODE) VALUES ('next')");
  const Lines kept{"1|a|1", "2|c|2", "40|b|7", "41|next|7"};
  EXPECT_EQ(gadgets(), kept);

  EXPECT_THAT(merged({{"Gadget.csv", "id,code\n1,a\n1,b\n"}}), HasSubstr("Gadget.csv:3: Gadget(id=1) is given twice"));
  EXPECT_THAT(merged({{"Gadget.csv", "code\na\n"}}), HasSubstr("Gadget.id is needed"));
  EXPECT_THAT(merged({{"Gadget.csv", "id,code\n1,z\n2,z\n"}}), HasSubstr("failed"));
  EXPECT_THAT(merged({{"Gadget.csv", "id,stock\n9,1\n"}}), HasSubstr("Gadget.csv:2: Gadget.code cannot be null"));
  merged({{"Gadget.csv", ""}});
  EXPECT_EQ(gadgets(), kept);
  EXPECT_EQ(merged({{"Gadget.csv", "id,code\n"}}), "0 added, 0 changed, 4 ended, 0 the same.\n");
}

TEST_P(Everyday, AMergeOfManyRowsKeepsReferencesWhole) {
  make_project({gadget(), {"Part", R"(<Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
      <Attribute name="gadgetId" javaType="long" columnName="GADGET_ID"/>
      <Relationship name="gadget" relatedObject="Gadget" cardinality="many-to-one">this.gadgetId = Gadget.id</Relationship>)"}});
  const auto parts_of = [&](int gadget_id) {
    std::string parts = "id,gadgetId\n";
    for (int id = 0; id < 10'500; ++id) {
      parts += fmt::format("{},{}\n", id, gadget_id);
    }
    return merged({{"Part.csv", parts}, {"Gadget.csv", fmt::format("id,code\n{0},g{0}\n", gadget_id)}});
  };
  EXPECT_EQ(parts_of(1), "10501 added, 0 changed, 0 ended, 0 the same.\n");
  EXPECT_EQ(parts_of(2), "1 added, 10500 changed, 1 ended, 0 the same.\n");
  EXPECT_THAT(merged({{"Gadget.csv", "id,code\n"}}), HasSubstr("failed"));
  EXPECT_THAT(gadgets(), ElementsAre("2|g2|7"));
}

TEST_P(Everyday, AMergeKeepsTheHistoryOfProcessingTime) {
  make_project({tariff(false)});
  merged({{"Tariff.csv", "id,rate\n1,10\n2,20\n3,30\n"}});
  EXPECT_EQ(merged({{"Tariff.csv", "id,rate\n1,10\n2,21\n4,40\n"}}), "1 added, 1 changed, 1 ended, 1 the same.\n");
  EXPECT_THAT(stored.rows("SELECT RATE FROM TARIFF WHERE K_TO < '9999-01-01' ORDER BY 1"), ElementsAre("20", "30"));
  EXPECT_EQ(merged({{"dump.txt", run_attune({"dump", "--config", config, "Tariff"}).out}}),
            "0 added, 0 changed, 0 ended, 3 the same.\n");
}

TEST_P(Everyday, AMergeTakesBusinessPeriodsOrADate) {
  make_project({tariff(true)});
  EXPECT_THAT(merged({{"Tariff.csv", "id,rate\n1,10\n"}}), HasSubstr("validFrom and validTo, or else --as-of"));
  merged({{"Tariff.csv", "id,rate\n1,10\n2,20\n"}}, {"--as-of", "2020-01-01"});
  EXPECT_EQ(merged({{"Tariff.csv", "id,rate\n1,11\n3,30\n"}}, {"--as-of", "2021-01-01"}),
            "1 added, 1 changed, 1 ended, 0 the same.\n");
  EXPECT_THAT(open_tariffs(), ElementsAre("1|10|2020|2021", "1|11|2021|9999", "2|20|2020|2021", "3|30|2021|9999"));

  const std::string periods = "id,rate,validFrom,validTo\n1,10,2020-01-01,2021-01-01\n1,12,2021-01-01,2022-01-01\n";
  EXPECT_THAT(merged({{"Tariff.csv", periods + "1,13,2021-06-01,2023-01-01\n"}}),
              HasSubstr(":4: this period overlaps"));
  EXPECT_EQ(merged({{"Tariff.csv", periods + "1,13,2023-01-01,2024-01-01\n"}}),
            "1 added, 1 changed, 2 ended, 1 the same.\n");
  EXPECT_THAT(open_tariffs(), ElementsAre("1|10|2020|2021", "1|12|2021|2022", "1|13|2023|2024"));
  EXPECT_THAT(stored.rows("SELECT count(*) FROM TARIFF"), ElementsAre("8"));
}

}  // namespace
}  // namespace attune::test
