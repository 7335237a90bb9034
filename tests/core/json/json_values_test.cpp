#include "core/json/json_values.hpp"

#include <tuple>
#include <vector>

#include "tests/support/expect.hpp"

namespace attune::detail {
namespace {

TEST(JsonValues, EveryTypeIsWrittenAndReadBackExactly) {
  const std::vector<std::tuple<Type, std::string, std::string>> cases{
      {Type::boolean, "true", "true"},
      {Type::int64, "-9223372036854775808", "-9223372036854775808"},
      {Type::float32, "0.1", "0.1"},
      {Type::float64, "0.30000000000000004", "0.30000000000000004"},
      {Type::float64, "NaN", R"("NaN")"},
      {Type::float32, "-Infinity", R"("-Infinity")"},
      {Type::decimal, "12.50", R"("12.50")"},
      {Type::string, "é\"", R"("é\"")"},
      {Type::date, "2020-01-05", R"("2020-01-05")"},
      {Type::timestamp, "2020-01-05", R"("2020-01-05T00:00:00Z")"},
      {Type::bytes, "0AFF", R"("0AFF")"}};
  for (const auto& [type, text, json] : cases) {
    const Value value = parse_value(type, text);
    EXPECT_EQ(dump_json(value_to_json(value, type)), json);
    EXPECT_EQ(value_from_json(parse_json(json), type), value) << json;
  }
}

TEST(JsonValues, ALongNumberKeepsItsDigits) {
  const Json numbers = parse_json("[1234567890123456.789, 99999999999999999999999999999999999999, 0.1]");
  EXPECT_EQ(to_text(value_from_json(numbers[0], Type::decimal)), "1234567890123456.789");
  EXPECT_EQ(to_text(value_from_json(numbers[1], Type::decimal)), std::string(38, '9'));
  EXPECT_EQ(to_text(value_from_json(numbers[2], Type::decimal)), "0.1");
}

TEST(JsonValues, WhatDoesNotFitIsRefused) {
  const std::vector<std::pair<std::string, Type>> cases{{"9223372036854775808", Type::int64},
                                                        {"1.5", Type::int32},
                                                        {"128", Type::int8},
                                                        {"7", Type::string},
                                                        {"[1]", Type::int32},
                                                        {"true", Type::int32}};
  for (const auto& [json, type] : cases) {
    EXPECT_THROW(value_from_json(parse_json(json), type), Invalid) << json;
  }
  EXPECT_THAT(test::error_of<Invalid>([] { parse_json("{\"a\":}"); }), ::testing::HasSubstr("at byte 6"));
  EXPECT_THAT(test::error_of<Invalid>([] { parse_json(std::string(101, '[')); }), ::testing::HasSubstr("nested"));
}

TEST(JsonValues, MembersKeepTheirOrderAndTheLaterOfTwoValues) {
  EXPECT_EQ(dump_json(parse_json(R"({"b":1,"a":[{"c":{}},[]],"b":3})")), R"({"b":3,"a":[{"c":{}},[]]})");
}

TEST(JsonValues, MembersAndValuesAreLimited) {
  std::string members = R"({"0":0)";
  for (int count = 1; count < 4096; ++count) {
    members += ",\"" + std::to_string(count) + "\":0";
  }
  EXPECT_EQ(parse_json(members + "}").size(), 4096U);
  EXPECT_THAT(test::error_of<Invalid>([&] { parse_json(members + R"(,"more":0})"); }),
              ::testing::HasSubstr("more than 4096 members"));
  EXPECT_EQ(parse_json("[[],{},1]", 4).size(), 3U);
  EXPECT_THAT(test::error_of<Invalid>([] { parse_json("[[],{},1,2]", 4); }),
              ::testing::HasSubstr("more than 4 values"));
}

}  // namespace
}  // namespace attune::detail
