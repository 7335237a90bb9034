#include <absl/strings/str_join.h>

#include "attune/parse_filter.hpp"
#include "tests/config/matchers.hpp"
#include "tests/config/reading.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

std::shared_ptr<const Model> shop_model() {
  const std::string owns = "this.id = Account.clientId";
  return read_mappings(std::vector{
      keyed_class(
          "Client",
          attribute_xml("name", "String") + attribute_xml("country", "String") + attribute_xml("vip", "boolean") +
              attribute_xml("born", "Date") +
              "<EmbeddedValue name='home' type='Place'><Mapping attribute='city' columnName='CITY'/></EmbeddedValue>" +
              relationship_xml("accounts", "Account", "one-to-many", owns, "reverseRelationshipName='client'") +
              relationship_xml("above", "Account", "one-to-many",
                               owns + " and Account.balance > {least} and Account.id in {ids}",
                               "parameters='BigDecimal least, IntSet ids'") +
              relationship_xml("perk", "Account", "one-to-one",
                               owns + " and this.vip = true and Account.balance > 100") +
              relationship_xml("rates", "Rate", "one-to-many", "this.id = Rate.id")),
      xml_file("MithraEmbeddedValueObject", "Place", "<Attribute name='city' javaType='String'/>"),
      keyed_class("Account", attribute_xml("clientId", "int") +
                                 attribute_xml("balance", "BigDecimal", "precision='22' scale='2'") +
                                 attribute_xml("serial", "long") + attribute_xml("share", "float") +
                                 attribute_xml("seen", "Timestamp") + attribute_xml("code", "String")),
      keyed_class("Rate", attribute_xml("percent", "int") + axis_xml("day", "toIsInclusive='false'"))});
}

class FilterText : public OnBothDatabases {
 protected:
  void SetUp() override {
    database_.sql(R"(
        INSERT INTO CLIENT (ID, NAME, COUNTRY, VIP, BORN, CITY) VALUES (1, 'Ada', 'UK', true, '1815-12-10', 'London'),
          (2, 'O''Neil', 'IE', false, '1990-01-31', 'Cork'), (3, '50%_é*', NULL, NULL, NULL, NULL);
        INSERT INTO ACCOUNT (ID, CLIENTID, BALANCE, SERIAL, SHARE, SEEN, CODE) VALUES
          (10, 1, '12345678901234567.89', 9007199254740993, 0.25, '2020-01-05 10:00:00', '10'),
          (11, 1, '5.00', 9007199254740992, 0.5, '2021-03-01 00:00:00', '7'),
          (20, 2, '500.00', -9223372036854775807, NULL, NULL, '20');
        INSERT INTO RATE (ID, PERCENT, day_FROM, day_TO) VALUES (1, 3, '2020-01-01 00:00:00', '2021-01-01 00:00:00'),
          (1, 4, '2021-01-01 00:00:00', '9999-12-01 23:59:00');)");
  }

  // `cases` holds a filter and an order, and what `shown` is in the rows that they give.
  void expect_rows(const std::string& class_name, const std::string& shown,
                   const std::vector<std::array<std::string, 3>>& cases) {
    const Class& mapped = db_.model().named(class_name);
    for (const auto& [filter, expected, order] : cases) {
      try {
        const Rows rows = db_.list_rows({.mapped = &mapped,
                                         .filter = parse_filter(db_.model(), mapped, filter),
                                         .order = parse_order(db_.model(), mapped, order.empty() ? shown : order)});
        EXPECT_EQ(absl::StrJoin(show(db_.model(), rows.list, {shown}), " "), expected) << filter << order;
      } catch (const Invalid& error) {
        ADD_FAILURE() << filter << order << ": " << error.what();
      }
    }
  }

 private:
  TestDatabase database_{GetParam()};
  Database db_ = init_and_open(options_for(database_.url(), CacheType::none), shop_model());
};
ATTUNE_ON_BOTH_DATABASES(FilterText);

TEST_P(FilterText, TestsAndFunctionsFindTheirRows) {
  expect_rows("Client", "id",
              {
                  {" \n", "1 2 3"},
                  {"true", "1 2 3"},
                  {"false or not true", ""},
                  {"country = 'UK' or id = 2 and vip", "1"},
                  {"(country = 'UK' or id = 2) AND NOT vip", "2"},
                  {"country != 'UK'", "2"},
                  {"country <> \"UK\"", "2"},
                  {"country = null", "3"},
                  {"country is not null", "1 2"},
                  {"2 <= this.id", "2 3"},
                  {"Client.id between 2 and 3 and id not between 3 and 9", "2"},
                  {"name = 'O''Neil'", "2"},
                  {R"(name = "O\'Neil")", "2"},
                  {"id in (1, 3)", "1 3"},
                  {"id not in (1)", "2 3"},
                  {"id in ()", ""},
                  {"id not in ()", "1 2 3"},
                  {"(id, country) in ((1, 'UK'), (2, 'UK'))", "1"},
                  {"name like 'A_a'", "1"},
                  {"name not like '%a'", "2 3"},
                  {R"(name like '50\%%')", "3"},
                  {"name contains '%_'", "3"},
                  {"name startsWith '_'", ""},
                  {"name endsWith 'il'", "2"},
                  {"name not contains 'd'", "2 3"},
                  {"name matches '?d*'", "1"},
                  {"name matches \"*'*\"", "3"},
                  {"name matches '%*'", ""},
                  {"lower(name) = 'ada'", "1"},
                  {"upper(name) endsWith 'É*'", "3"},
                  {"substring(name, 1, 3) = 'da'", "1"},
                  {"substring(name, 2) = 'Neil'", "2"},
                  {"concat(name, '/', country) = 'Ada/UK'", "1"},
                  {"country || text(id) = 'IE2'", "2"},
                  {"born < '1900-01-01'", "1"},
                  {"born > '1990-01-30 23:59:59'", "2"},
                  {"year(born) = 1990 and month(born) = 1 and day(born) = 31", "2"},
                  {"home.city = 'Cork' or homeCity = 'London'", "1 2"},
                  {"vip = false", "2"},
              });
}

TEST_P(FilterText, NumbersAreExact) {
  expect_rows("Account", "id",
              {
                  {"balance = 12345678901234567.89", "10"},
                  {"balance = 12345678901234567.88", ""},
                  {"balance = '500'", "20"},
                  {"serial = 9007199254740993", "10"},
                  {"serial = 9007199254740993.0", "10"},
                  {"serial > -9223372036854775808", "10 11 20"},
                  {"serial < 99999999999999999999", "10 11 20"},
                  {"id < 10.5", "10"},
                  {"id = 10.5", ""},
                  {"id in (1e1, 10.5)", "10"},
                  {"share = .25", "10"},
                  {"share * 2 = 1", "11"},
                  {"id - 2 * 5 = 1", "11"},
                  {"(id - 2) * 5 = 40", "10"},
                  {"-id = -20", "20"},
                  {"id / 2 = 5", "10 11"},
                  {"id / 2.0 = 5.5", "11"},
                  {"id % 2 = 1", "11"},
                  {"abs(balance - 505) = 5", "20"},
                  {"id = clientId * 10", "10 20"},
                  {"integer(code) < id", "11"},
                  {"id = {Integer.MAX_VALUE}", ""},
                  {"seen = '2020-01-05T11:00:00+01:00'", "10"},
                  {"seen >= '2021-03-01'", "11"},
              });
}

TEST_P(FilterText, PathsGoThroughRelationships) {
  expect_rows("Client", "id",
              {
                  {"accounts.balance > 1", "1 2"},
                  {"accounts.id = 10 and vip and accounts.balance = 5", ""},
                  {"accounts.any(id = 10) and accounts.any(balance = 5)", "1"},
                  {"accounts.id not in (10)", "1 2"},
                  {"not accounts.id in (10)", "2 3"},
                  {"accounts.id = 20 or id = 3", "2 3"},
                  {"accounts.share is null", "2"},
                  {"accounts.exists()", "1 2"},
                  {"accounts.none()", "3"},
                  {"accounts.none(balance < 10 or id = 99)", "2 3"},
                  {"accounts.client.accounts.id = 11", "1"},
                  {"accounts.client.none(vip)", "2 3"},
                  {"above(100, (11, 20)).any()", "2"},
                  {"above(1, 11).code = '7'", "1"},
                  {"perk.id > id", "1"},
                  {"rates.day = '2020-06-01' and rates.percent = 3", "1"},
                  {"rates.day = '2021-06-01' and rates.percent = 3", ""},
              });
  expect_rows("Account", "id", {{"client.country = 'UK'", "10 11"}, {"id = client.id * 10", "10 20"}});
}

TEST_P(FilterText, AsOfAttributesTakeADateOrAllVersions) {
  expect_rows("Rate", "percent",
              {{"day = '2020-01-05'", "3"},
               {"'2021-01-01' = day and id = 1", "4"},
               {"day equalsInfinity", "4"},
               {"day equalsEdgePoint", "3 4"},
               {"day equalsEdgePoint and dayTo not equalsInfinity", "3"}});
}

TEST_P(FilterText, OrdersTakeExpressionsAndPaths) {
  expect_rows("Account", "id",
              {{"", "20 11 10", "client.name DESC, id desc"}, {"", "11 10 20", "id % 2 desc, abs(id) asc"}});
  expect_rows("Client", "id", {{"", "2 3 1", "perk.balance, id"}});
}

TEST(FilterTextErrors, GiveThePositionAndTheCause) {
  const auto model = shop_model();
  const std::vector<std::array<std::string, 2>> cases{
      {"contry = 'UK'", "character 1 of the filter: Client has no attribute 'contry'; did you mean 'country'?"},
      {"name = 'é' and acounts.id = 1",
       "character 16 of the filter: Client has no relationship 'acounts'; did you mean 'accounts'?"},
      {"id = ", "expected a value or a name, but found the end"},
      {"id = 1 2", "but found '2'"},
      {"(id = 1", "expected ')'"},
      {"id = 1; drop table x", "unexpected character ';'"},
      {"name = 'x", "never closed"},
      {R"(name = "\q")", "unknown escape"},
      {"name = '\xFF'", "not UTF-8"},
      {"id = 12abc", "not a number"},
      {"id = 'one'", "one"},
      {"name = 7", "put it in quotes"},
      {"vip = 1", "write true or false"},
      {"born = '01/02/2024'", "01/02/2024"},
      {"born = 2020-01-05", "does not go with Date"},
      {"name = id", "id has the type int, which does not go with String"},
      {"vip < true", "has no order"},
      {"id < null", "use is null"},
      {"id in (1, null)", "test with is null"},
      {"id in (id)", "expected a number"},
      {"(id, name) in ((1))", "has 1 values, not 2"},
      {"id like 'a'", "does not go with String"},
      {"name like name", "takes text in quotes"},
      {R"(name like 'a\')", "escapes nothing"},
      {"lowr(name) = 'a'", "did you mean 'lower'?"},
      {"lower() = 'a'", "takes 1 argument, not 0"},
      {"substring(name, 1.5) = 'a'", "whole number"},
      {"name + 1 = 2", "|| joins text"},
      {"id % 1.5 = 0", "whole numbers"},
      {"id", "no condition"},
      {"(id = 1) = true", "found a condition"},
      {"accounts = 1", "is a relationship"},
      {"accounts.id = id", "has many rows"},
      {"above.id = 1", "takes the arguments (least, ids)"},
      {"home.town = 'x'", "embedded value home"},
      {"id equalsEdgePoint", "needs an as-of attribute"},
      {"rates.day > '2020-01-01'", "compare dayFrom or dayTo"},
  };
  for (const auto& each : cases) {
    EXPECT_THAT(error_of<Invalid>([&] { parse_filter(*model, model->named("Client"), each[0]); }),
                ::testing::HasSubstr(each[1]))
        << each[0];
  }
  for (const auto& each : std::vector<std::array<std::string, 2>>{
           {"accounts.id", "has many rows"}, {"id up", "character 4 of the order"}, {"1", "not a constant"}}) {
    EXPECT_THAT(error_of<Invalid>([&] { parse_order(*model, model->named("Client"), each[0]); }),
                ::testing::HasSubstr(each[1]));
  }
}

TEST(FilterTextErrors, RefuseDepthAndSizeBeforeTheStackRunsOut) {
  const auto model = shop_model();
  for (const std::string piece :
       {"(", "not ", "- ", "id + ", "lower(", "accounts.client.", "accounts.any(", "id in (", "id = 1 or "}) {
    std::string text;
    for (int count = 0; count < 20'000; ++count) {
      text += piece;
    }
    EXPECT_THAT(error_of<Invalid>([&] { parse_filter(*model, model->named("Client"), text + "id = 1"); }),
                ::testing::ContainsRegex("limit of 64 levels|more than 10000 conditions"))
        << piece;
  }
}

TEST(FilterTextErrors, ALongListIsNoDeepFilter) {
  const auto model = shop_model();
  const Filter filter =
      parse_filter(*model, model->named("Client"), "id in (" + absl::StrJoin(std::vector(20'000, 7), ",") + ")");
  EXPECT_EQ(filter->values.size(), 20'000U);
}

}  // namespace
}  // namespace attune::test
