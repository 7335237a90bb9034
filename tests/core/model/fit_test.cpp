#include "attune/model.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {
namespace {

using ::testing::HasSubstr;

Value fitted(Attribute attribute, const Value& value) {
  attribute.name = "field";
  return fit(Class{.name = "Item"}, attribute, value);
}

std::string refusal(const Attribute& attribute, const Value& value) {
  return error_of<Invalid>([&] { fitted(attribute, value); });
}

TEST(Fit, CountsCharactersAfterTrimming) {
  const Attribute text{.type = Type::string, .trim = true, .max_length = 3};
  EXPECT_EQ(fitted(text, " \téüß "), "éüß");
  EXPECT_THAT(refusal(text, "éüßx"), HasSubstr("Item.field: the text has 4 characters, but maxLength is 3"));
  EXPECT_EQ(fitted({.type = Type::string, .trim = true, .truncate = true, .max_length = 3}, "éü ßx"), "éü");
  EXPECT_EQ(fitted({.type = Type::string}, " a "), " a ");
}

TEST(Fit, RefusesTextThatOneDatabaseCouldNotStore) {
  EXPECT_THAT(refusal({.type = Type::string}, std::string("a\0b", 3)), HasSubstr("NUL"));
  EXPECT_THAT(refusal({.type = Type::string}, "a\xFF"), HasSubstr("not UTF-8 at byte 2"));
  EXPECT_THAT(refusal({.type = Type::character}, "ab"), HasSubstr("one character"));
}

TEST(Fit, RoundsDecimalsAndRefusesThoseTooLarge) {
  const Attribute money{.type = Type::decimal, .precision = 4, .scale = 2};
  EXPECT_EQ(to_text(fitted(money, Decimal("12.345"))), "12.35");
  EXPECT_THAT(refusal(money, Decimal("99.995")), HasSubstr("does not fit precision 4 and scale 2"));
}

TEST(Fit, RefusesNullsRangesAndOtherTypes) {
  EXPECT_THAT(refusal({.nullable = false}, {}), HasSubstr("Item.field cannot be null"));
  EXPECT_THAT(refusal({.type = Type::int16}, 32768), HasSubstr("does not fit the type short"));
  EXPECT_THAT(refusal({.type = Type::int16}, "1"), HasSubstr("the text '1'"));
  EXPECT_THAT(refusal({.type = Type::timestamp}, Timestamp::max()), HasSubstr("between 1 and 9999"));
}

TEST(Fit, RoundsTimesAsTheMappingSays) {
  const auto rounded = [](TimeRounding rounding, const char* time) {
    return to_text(fitted({.type = Type::time, .time_rounding = rounding}, parse_value(Type::time, time)));
  };
  EXPECT_EQ(rounded(TimeRounding::ten_milliseconds, "10:00:00.129"), "10:00:00.12");
  EXPECT_EQ(rounded(TimeRounding::sybase, "10:00:00.124"), "10:00:00.123");
  EXPECT_EQ(rounded(TimeRounding::sybase, "10:00:00.999"), "10:00:00.996");
}

TEST(Model, SuggestsTheNearestName) {
  const Model model({Class{.package = "bank", .name = "Account", .attributes = {{.name = "balance"}}}});
  EXPECT_THAT(error_of<Invalid>([&] { model.named("Acount"); }), HasSubstr("did you mean 'Account'?"));
  EXPECT_THAT(error_of<Invalid>([&] { model.named("shop.Account"); }), HasSubstr("did you mean 'bank.Account'?"));
  EXPECT_THAT(error_of<Invalid>([&] { model[0].attribute("Balanse"); }), HasSubstr("did you mean 'balance'?"));
  EXPECT_EQ(error_of<Invalid>([&] { model[0].attribute("id"); }), "Account has no attribute 'id'");
}

}  // namespace
}  // namespace attune::test
