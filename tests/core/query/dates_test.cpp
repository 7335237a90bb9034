#include "attune/open.hpp"
#include "core/filter/tree.hpp"
#include "tests/core/query/fixture.hpp"
#include "tests/support/cache_checks.hpp"

namespace attune::test {
namespace {

std::string axis_xml(const std::string& name, const std::string& more) {
  return "<AsOfAttribute name='" + name + "' fromColumnName='" + name + "_FROM' toColumnName='" + name +
         "_TO' infinityDate='" + infinity_date + "' " + more + "/>";
}

const std::string default_infinity = "9999-12-01 23:59:00";

class DatedQueries : public OneDatabase {
 protected:
  // A rate is 5 in January, and was 6 from February until that was corrected to 7 in March.
  void create_rates(const std::string& business_options, const std::string& end, const std::string& zone = "UTC") {
    const std::string business = axis_xml("business", business_options);
    const std::string processing =
        axis_xml("processing", std::string("isProcessingDate='true' toIsInclusive='false' defaultIfNotSpecified='") +
                                   infinity_date + "'");
    create(model_of({{"Rate", business + processing + key_xml() + attribute_xml("level", "int")},
                     {"Loan", axis_xml("business", "toIsInclusive='false'") + key_xml() +
                                  attribute_xml("rateId", "int") + attribute_xml("signed", "Timestamp") +
                                  relationship_xml("rate", "Rate", "many-to-one", "Rate.id = this.rateId") +
                                  relationship_xml("agreed", "Rate", "many-to-one",
                                                   "Rate.id = this.rateId and Rate.business = this.signed")}}),
           zone);
    store(
        uncached(), "Rate", "id|level|businessFrom|businessTo|processingFrom|processingTo",
        {"1|5|2020-01-01|2020-02-01|2020-01-01|" + default_infinity, "1|6|2020-02-01|" + end + "|2020-01-01|2020-03-01",
         "1|7|2020-02-01|" + end + "|2020-03-01|" + default_infinity});
    store(uncached(), "Loan", "id|rateId|signed|businessFrom|businessTo",
          {"1|1|2020-01-15|2020-01-01|" + default_infinity, "2|1|2020-02-15|2020-01-01|" + default_infinity});
  }

  void expect_levels(const std::string& filter, const Lines& expected, const AsOf& dates = {}) {
    Query query = query_of(uncached(), "Rate", filter, "level");
    query.dates = dates;
    for (Database* database : {&uncached(), &cached()}) {
      EXPECT_EQ(show(database->model(), database->list_rows(query).list, {"level"}), expected) << filter;
    }
  }
};
ATTUNE_ON_BOTH_DATABASES(DatedQueries);

TEST_P(DatedQueries, AKeyWithALongHistoryIsReadOnlyAtTheDateAsked) {
  constexpr int versions = 500;
  const auto model =
      model_of({{"Rate", axis_xml("business", "toIsInclusive='false'") + key_xml() + attribute_xml("level", "int")}});
  create(model);
  const Timestamp start = at("2020-01-01");
  std::vector<Tuple> rows;
  rows.reserve(versions);
  for (int level = 0; level < versions; ++level) {
    rows.push_back({1, level, start + std::chrono::hours(level), start + std::chrono::hours(level + 1)});
  }
  store(uncached(), "Rate", {"id", "level", "businessFrom", "businessTo"}, rows);
  Database partial = open(local_options(stored.url(), CacheType::partial), model);
  const auto level_at = [&](int hours) {
    const ValueView key = std::int64_t{1};
    AsOf dates = as_of(start + std::chrono::hours(hours));
    return show(partial.model(), RowList({partial.find_row(partial.model()[0], {&key, 1}, dates)}), {"level"});
  };
  for (const int hours : {3, 499, 250}) {
    EXPECT_EQ(once_cached(partial, [&] { return level_at(hours); }), Lines{std::to_string(hours)});
  }
  EXPECT_LT(partial.stats().classes.at(0).bytes, versions * 30U);
  EXPECT_EQ(partial.audit().mismatches, Lines{});
}

TEST_P(DatedQueries, ReadAtEitherDateWithDefaults) {
  create_rates("toIsInclusive='false'", default_infinity);
  expect_levels("business = '2020-01-01'", {"5"});
  expect_levels("business = '2020-02-01'", {"7"});
  expect_levels("business = '2019-12-31'", {});
  expect_levels("business equalsInfinity", {"7"});
  expect_levels("", {"6"}, as_of(at("2020-02-01")).known_at(at("2020-02-29")));
  expect_levels("business = '2020-01-05'", {"5"}, as_of(at("2020-02-05")));
  expect_levels("business equalsEdgePoint", {"5", "7"});
  expect_levels("businessFrom >= '2020-02-01'", {"6", "7"}, all_versions());
  EXPECT_EQ(rows_where(uncached(), "Rate", "business = '2020-01-05'").dates.processing, at(default_infinity));

  EXPECT_THAT(refusal(query_of(uncached(), "Rate")), ::testing::HasSubstr("give a date for business"));
  Query twice = query_of(uncached(), "Rate");
  const auto on = [](const char* day) { return expr::as_of(0, expr::constant(at(day))); };
  twice.filter = expr::all_of({on("2020-01-01"), on("2020-01-02")});
  EXPECT_THAT(refusal(twice), ::testing::HasSubstr("two different dates"));
  twice.filter = expr::any_of({on("2020-01-01"), on("2020-01-02")});
  EXPECT_THAT(refusal(twice), ::testing::HasSubstr("whole query"));
}

TEST_P(DatedQueries, AConditionOnTheOwnerIsTestedOnEachVersionItself) {
  create(model_of({{"Grade", key_xml() + attribute_xml("name", "String")},
                   {"Staff", axis_xml("business", "toIsInclusive='false'") +
                                 attribute_xml("id", "int", "primaryKey='true' nullable='true'") +
                                 attribute_xml("level", "int") + attribute_xml("gradeId", "int") +
                                 relationship_xml("grade", "Grade", "many-to-one",
                                                  "Grade.id = this.gradeId and this.level > 1")}}));
  store(uncached(), "Grade", "id|name", {"1|low", "2|high"});
  store(uncached(), "Staff", "id|level|gradeId|businessFrom|businessTo",
        {"1|1|1|2020-01-01|2020-02-01", "1|2|1|2020-02-01|2020-03-01", "1|3|2|2020-03-01|" + default_infinity,
         "null|4|2|2020-01-01|" + default_infinity});
  expect_tuples({query_of(uncached(), "Staff", "business equalsEdgePoint", "level"),
                 {value_of(uncached(), "Staff", "level"), value_of(uncached(), "Staff", "grade.name")}},
                {"1|null", "2|low", "3|high", "4|high"});
}

TEST_P(DatedQueries, AnInclusiveEndThatIsStoredAsNullStillCompares) {
  create_rates("toIsInclusive='true' infinityIsNull='true'", "9999-12-20");
  EXPECT_EQ(stored.rows("SELECT count(*) FROM RATE WHERE business_TO IS NULL"), Lines{"2"});
  expect_levels("business = '2020-01-01'", {});
  expect_levels("business = '2020-02-01'", {"5"});
  expect_levels("business = '2020-02-01 00:00:01'", {"7"});
  expect_levels("business equalsInfinity", {"7"});
  expect_levels("businessTo > '2021-01-01'", {"6", "7"}, all_versions());
  expect_levels("businessTo is null", {}, all_versions());
  expect_tuples({query_of(uncached(), "Rate", "business equalsEdgePoint", ""),
                 {expr::apply(Op::max, {value_of(uncached(), "Rate", "businessTo")})}},
                {"9999-12-20T00:00:00Z"});
}

TEST_P(DatedQueries, DatesCarryOverToRelatedClassesUnlessAJoinSetsThem) {
  create_rates("toIsInclusive='false'", default_infinity);
  expect_cases("Loan", {{"business = '2020-01-20' and rate.level = 5", "1 2"},
                        {"business = '2020-02-20' and rate.level = 5", ""},
                        {"business = '2020-02-20' and rate.level = 7", "1 2"},
                        {"business = '2020-02-20' and rate.any(level = 5 and business = '2020-01-02')", "1 2"},
                        {"business = '2020-06-01' and agreed.level = 5", "1"},
                        {"business = '2020-06-01'", "2 1", "agreed.level desc"}});
  Query earlier = query_of(uncached(), "Loan", "rate.level = 6");
  earlier.dates = as_of(at("2020-02-20")).known_at(at("2020-02-20"));
  expect_ids(earlier, "1 2");
}

TEST_P(DatedQueries, InfinityIsNotConvertedToTheColumnsZone) {
  create_rates("toIsInclusive='false'", default_infinity, "Asia/Tokyo");
  EXPECT_EQ(stored.rows("SELECT count(*) FROM RATE WHERE business_TO = '2020-02-01 09:00:00'"), Lines{"1"});
  expect_levels("business = '2020-01-31 23:59:59'", {"5"});
  expect_levels("business = '2020-02-01'", {"7"});
  expect_levels("business equalsInfinity", {"7"});
}

TEST_P(DatedQueries, TimestampsCompareOnTheColumnsWallClock) {
  create(model_of({{"Visit", key_xml() + attribute_xml("made", "Timestamp") +
                                 attribute_xml("logged", "Timestamp", "timezoneConversion='convert-to-utc'")}}),
         "America/New_York");
  stored.sql(
      "INSERT INTO VISIT VALUES (1, '2020-11-01 01:30:00', '2020-11-01 01:30:00'), (2, '2019-12-31 23:00:00', NULL)");
  expect_cases("Visit", {{"made = '2020-11-01 05:30:00'", "1"},
                         {"made = '2020-11-01 06:30:00'", "1"},
                         {"made in ('2020-11-01 06:30:00', '2020-01-01 04:00:00')", "1 2"},
                         {"made < '2020-11-01 06:15:00'", "2"},
                         {"logged = '2020-11-01 01:30:00'", "1"},
                         {"year(made) = 2019", "2"}});
  EXPECT_THAT(refusal(query_of(uncached(), "Visit", "made < logged")), ::testing::HasSubstr("different zones"));
}

TEST_P(DatedQueries, JavaConstantsAndArgumentsBecomeValues) {
  options.constants = {{"Limits.least()", "2"}, {"Limits.chosen()", "1, 3"}};
  create(things_model());
  store(uncached(), "Box", "id|outerId", {"1|null", "2|1", "3|1"});
  Query query = query_of(uncached(), "Box");
  const Expr id = value_of(uncached(), "Box", "id");
  const auto java = [](const char* text) { return Expr({.op = Op::java_constant, .value = std::string(text)}); };
  query.filter = expr::apply(Op::less_equal, {java("Limits.least()"), id});
  expect_ids(query, "2 3");
  query.filter = expr::apply(Op::in_parameter, {id, java("Limits.chosen()")});
  expect_ids(query, "1 3");
  query.filter = expr::apply(Op::equal, {id, java("Limits.other()")});
  EXPECT_THAT(refusal(query), ::testing::HasSubstr("<Constant java=\"Limits.other()\""));

  const Filter open = expr::all_of(
      {expr::apply(Op::equal, {value_of(uncached(), "Box", "outerId"), Expr({.op = Op::parameter, .index = 0})}),
       expr::apply(Op::in_parameter, {id, Expr({.op = Op::parameter, .index = 1})})});
  query.filter = detail::bind_arguments(open, {{1}, {1, 2}});
  expect_ids(query, "2");
  query.filter = detail::bind_arguments(open, {{Value()}, {1, 2}});
  expect_ids(query, "1");
  EXPECT_THROW(detail::bind_arguments(open, {{1}}), Invalid);
}

}  // namespace
}  // namespace attune::test
