#include "attune/decimal.hpp"

#include "tests/support/expect.hpp"

namespace attune::test {
namespace {

using ::testing::HasSubstr;

const std::string nines(38, '9');

TEST(Decimal, KeepsTheDigitsThatItWasGiven) {
  for (const std::string& text :
       {std::string("0"), std::string("-0.05"), std::string("12.500"), nines, "-0." + nines}) {
    EXPECT_EQ(Decimal(text).to_string(), text);
  }
  EXPECT_EQ(Decimal("+1.5e3").to_string(), "1500");
  EXPECT_EQ(Decimal("15E-3").to_string(), "0.015");
  EXPECT_EQ(Decimal(".5").to_string(), "0.5");
  EXPECT_EQ(Decimal("1." + std::string(60, '0')), Decimal(1));
}

TEST(Decimal, RefusesWhatIsNoNumberOrTooLong) {
  for (const char* text : {"", ".", "1.2.3", "--1", "1e", "1e+-2", "1 ", "NaN", "0x10"}) {
    EXPECT_THAT(error_of<Invalid>([&] { Decimal{text}; }), HasSubstr("not a decimal")) << text;
  }
  for (const std::string& text : {nines + "9", std::string("1e38"), std::string("1e-39")}) {
    EXPECT_THAT(error_of<Invalid>([&] { Decimal{text}; }), HasSubstr("38 digits")) << text;
  }
  EXPECT_THROW(Decimal(nines) + 1, Invalid);
  EXPECT_THROW(Decimal(nines) * Decimal(nines), Invalid);
}

TEST(Decimal, RoundsHalvesAwayFromZero) {
  EXPECT_EQ(Decimal("2.345").rounded(2).to_string(), "2.35");
  EXPECT_EQ(Decimal("-2.345").rounded(2).to_string(), "-2.35");
  EXPECT_EQ(Decimal("2.3449").rounded(2).to_string(), "2.34");
  EXPECT_EQ(Decimal("2").rounded(2).to_string(), "2.00");
}

TEST(Decimal, CalculatesExactly) {
  EXPECT_EQ(Decimal("0.1") + Decimal("0.2"), Decimal("0.3"));
  EXPECT_EQ(Decimal("9007199254740993") - Decimal("0.01"), Decimal("9007199254740992.99"));
  EXPECT_EQ(Decimal("1.5") * Decimal("-0.25"), Decimal("-0.375"));
  EXPECT_EQ(Decimal(2).divided_by(3, 4).to_string(), "0.6667");
  EXPECT_EQ(Decimal("-1.005").divided_by(1, 2).to_string(), "-1.01");
  EXPECT_EQ(Decimal(1).divided_by(Decimal("0.001"), 0).to_string(), "1000");
  EXPECT_EQ((Decimal(nines) - 1).divided_by(Decimal(nines), 37).to_string(), "1." + std::string(37, '0'));
  EXPECT_THROW(Decimal(1).divided_by(0, 2), Invalid);
}

TEST(Decimal, ComparesAcrossScalesWithoutOverflow) {
  EXPECT_GT(Decimal(nines), Decimal("0." + nines));
  EXPECT_LT(Decimal("-1.5"), Decimal("-1.25"));
  EXPECT_LT(Decimal("-0.5"), Decimal("0.25"));
  EXPECT_EQ(Decimal("1.50"), Decimal("1.5"));
}

}  // namespace
}  // namespace attune::test
