#include <set>

#include "attune/uuid.hpp"
#include "core/value/duration_text.hpp"
#include "core/value/stored_text.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {
namespace {

TEST(Uuid, ReadsWhatPostgresDoesAndWritesOneSpelling) {
  const std::string plain = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11";
  for (const char* text : {"A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "{a0eebc99-9c0b4ef8-bb6d6bb9-bd380a11}",
                           "a0eebc999c0b4ef8bb6d6bb9bd380a11"}) {
    EXPECT_EQ(Uuid(text).to_string(), plain);
  }
  for (const std::string& text :
       {std::string(), plain + "0", plain.substr(1), "-" + plain, plain + "-", "{" + plain, "g" + plain.substr(1)}) {
    EXPECT_EQ(Uuid::parse(text), std::nullopt) << text;
  }
  static_assert(sizeof(Uuid) == 16);
}

TEST(Uuid, VersionsHaveTheirMarksAndSevensAscend) {
  std::set<Uuid> random;
  Uuid last;
  for (int turn = 0; turn < 2000; ++turn) {
    EXPECT_THAT(random.insert(Uuid::version4()).first->to_string(), ::testing::MatchesRegex(".{14}4.{4}[89ab].*"));
    const Uuid next = Uuid::version7();
    ASSERT_LT(std::exchange(last, next), next);
  }
  EXPECT_EQ(random.size(), 2000U);
  EXPECT_THAT(last.to_string(), ::testing::MatchesRegex(".{14}7.{4}[89ab].*"));
  const std::chrono::milliseconds made(std::stoll(last.to_string().erase(8, 1).substr(0, 12), nullptr, 16));
  EXPECT_LT(std::chrono::abs(now().time_since_epoch() - made), std::chrono::minutes(5));
}

TEST(StoredText, AWriteKeepsTheSpellingOfASample) {
  struct Case {
    Type type;
    Value stored;
    std::string means;
    Value written = stored;
  };
  const std::string eight = "2024-05-01T08:00:00Z";
  const std::vector<Case> cases{
      {Type::boolean, "Y", "true"},
      {Type::boolean, "False", "false"},
      {Type::boolean, "off", "false"},
      {Type::timestamp, std::int64_t{1'714'550'400}, eight},
      {Type::timestamp, std::int64_t{1'714'550'400'000}, eight},
      {Type::timestamp, 1'714'550'400.25, "2024-05-01T08:00:00.25Z"},
      {Type::timestamp, "2024-05-01T08:00:00.000Z", eight},
      {Type::timestamp, "2024-05-01 08:00:00.000000", eight},
      {Type::timestamp, "2024-05-01 08:00:00 UTC", eight},
      {Type::timestamp, "2024-05-01 10:00:00.000 +02:00", eight, "2024-05-01 08:00:00.000 +00:00"},
      {Type::timestamp, "2024-05-01T03:00:00-05:00", eight, "2024-05-01T08:00:00+00:00"},
      {Type::timestamp, "2024-05-01 10:00:00.123456789 +0200 CEST", "2024-05-01T08:00:00.123456Z",
       "2024-05-01 08:00:00.123456000 +0000 UTC"},
      {Type::date, "2024-05-01 00:00:00", "2024-05-01"},
  };
  for (const auto& [type, stored, means, written] : cases) {
    const std::string spelling = detail::spelling_of_stored(type, stored);
    SCOPED_TRACE(to_text(stored) + " as " + spelling);
    EXPECT_EQ(detail::fault_in_spelling(type, spelling), "");
    const Value value = detail::parse_stored(type, to_text(stored), detail::unix_unit(spelling));
    EXPECT_EQ(to_text(value), means);
    EXPECT_EQ(to_text(detail::spelt_as(spelling, value)), to_text(written));
  }
  for (const char* wrong : {"", "YYYY", "YYYY-MM-DD", "YYYY-MM-DDxHH:MM:SS", "YYYY-MM-DD HH:MM:SS+02:00", "Y/N"}) {
    EXPECT_NE(detail::fault_in_spelling(Type::timestamp, wrong), "") << wrong;
  }
  EXPECT_NE(detail::fault_in_spelling(Type::boolean, "N/Y"), "");
}

TEST(DurationText, GoesBothWays) {
  for (const char* text : {"PT0S", "PT0.000001S", "PT1M", "-PT36H0.5S", "PT1H1M1S"}) {
    EXPECT_EQ(detail::duration_text(detail::parse_duration(text)), text);
  }
  EXPECT_EQ(detail::parse_duration(detail::duration_text(INT64_MIN)), INT64_MIN);
  EXPECT_EQ(detail::parse_duration("P1W1DT1.5H"), (8 * 86'400 + 5400) * 1'000'000LL);
  for (const char* wrong : {"", "P", "PT", "P1M", "P1Y", "30", "PT1S1M", "PT0.0000001S", "P99999999999999D"}) {
    EXPECT_THROW(detail::parse_duration(wrong), Invalid) << wrong;
  }
}

}  // namespace
}  // namespace attune::test
