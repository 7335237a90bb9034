#include "attune/open.hpp"
#include "core/topology/names.hpp"
#include "core/topology/topology.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

using ::testing::HasSubstr;

class Placing : public ::testing::Test {
 protected:
  const detail::Placement& place(const std::string& infinity = infinity_date) {
    const auto model = model_of(
        {{"Event", "<AsOfAttribute name='valid' fromColumnName='F' toColumnName='T' infinityDate='" + infinity + R"('/>
        <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
        <Attribute name="local" javaType="Timestamp" columnName="L"/>
        <Attribute name="utc" javaType="Timestamp" columnName="U" timezoneConversion="convert-to-utc"/>
        <Attribute name="theirs" javaType="Timestamp" columnName="D" timezoneConversion="convert-to-database-timezone"/>)"}});
    options.managers[0].shards.unsharded.time_zone = "Asia/Tokyo";
    topology_.emplace(model, make_settings(options, *model));
    return topology_->place((*model)[0], {});
  }

  Options options = [] {
    Options made = options_for("sqlite:never-opened.db");
    made.time_zone = "America/New_York";
    return made;
  }();

 private:
  std::optional<detail::Topology> topology_;
};

TEST_F(Placing, ColumnsHoldTheWallClockOfTheirZoneButInfinityIsNeverConverted) {
  const detail::Placement& placement = place();
  const auto stored = [&](const char* name, const char* instant) {
    return placement.to_column(placement.mapped().attribute(name), at(instant));
  };
  EXPECT_EQ(stored("local", "2020-07-01 12:00"), at("2020-07-01 08:00"));
  EXPECT_EQ(stored("utc", "2020-07-01 12:00"), at("2020-07-01 12:00"));
  EXPECT_EQ(stored("theirs", "2020-07-01 12:00"), at("2020-07-01 21:00"));
  EXPECT_EQ(stored("validTo", "2020-01-01 12:00"), at("2020-01-01 07:00"));
  EXPECT_EQ(stored("validTo", "9999-12-01 23:59"), at("9999-12-01 23:59"));
}

TEST_F(Placing, ARepeatedTimeIsTheEarlierAndASkippedOneKeepsTheOldOffset) {
  const detail::Placement& placement = place();
  const Attribute& local = placement.mapped().attribute("local");
  auto fidelity = Row::Fidelity::verbatim;
  EXPECT_EQ(Value(placement.from_column(local, at("2020-11-01 01:30"), fidelity)), at("2020-11-01 05:30"));
  EXPECT_EQ(fidelity, Row::Fidelity::verbatim);
  EXPECT_EQ(Value(placement.from_column(local, at("2020-03-08 02:30"), fidelity)), at("2020-03-08 07:30"));
  EXPECT_EQ(fidelity, Row::Fidelity::adjusted);
}

TEST_F(Placing, AMissingConstantShowsTheLineToAdd) {
  const detail::Placement& without = place("[Dates.never()]");
  EXPECT_THAT(error_of<Invalid>([&] { without.infinity(without.mapped().axes[0]); }),
              HasSubstr(R"x(<Constant java="Dates.never()" value=)x"));
  options.constants["shop.util.Dates.never()"] = "2999-01-01";
  const detail::Placement& with = place("[Dates.never()]");
  EXPECT_EQ(with.infinity(with.mapped().axes[0]), at("2999-01-01"));
}

TEST_F(Placing, AnUnknownZoneIsRefused) {
  options.time_zone = "Mars/Olympus";
  EXPECT_THAT(error_of<Invalid>([&] { place(); }), HasSubstr("Mars/Olympus"));
}

TEST(Names, PostgresFoldsOnlyWhatWouldNotHaveBeenQuoted) {
  for (const auto& [mapped, stored] : std::vector<std::pair<std::string, std::string>>{{"FIRST_NAME", "first_name"},
                                                                                       {"ORDER", "ORDER"},
                                                                                       {"First Name", "First Name"},
                                                                                       {"[Kept]", "Kept"},
                                                                                       {R"(\"Kept\")", "Kept"}}) {
    EXPECT_EQ(detail::stored_name(Dialect::postgres, mapped), stored);
  }
  EXPECT_EQ(detail::quote_table(detail::stored_table(Dialect::postgres, "", "SALES.[a.\"b]")), R"("sales"."a.""b")");
  EXPECT_EQ(detail::quote_table(detail::stored_table(Dialect::sqlite, "SALES", "ITEM")), R"("SALES.ITEM")");
}

}  // namespace
}  // namespace attune::test
