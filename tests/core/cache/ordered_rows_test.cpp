#include "core/cache/ordered_rows.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <random>

#include "tests/core/query/fixture.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

class Ordered : public ::testing::Test {
 protected:
  // The version of key 1 that lasts for one microsecond from `start`.
  const detail::RowData* version(std::int64_t start) {
    std::vector<Value> values(mapped.attributes.size(), 1);
    values[mapped.axes[0].from] = Timestamp(std::chrono::microseconds(start));
    values[mapped.axes[0].to] = Timestamp(std::chrono::microseconds(start + 1));
    return rows.emplace_back(detail::make_row(mapped, values)).data();
  }
  std::vector<const detail::RowData*> visited(bool backwards, const detail::AxisBounds& bounds = {}) const {
    std::vector<const detail::RowData*> all;
    index.visit(index.all(), backwards, bounds, [&](const detail::RowData* row) { return all.emplace_back(row); });
    return all;
  }

  std::shared_ptr<const Model> model = model_of({{"Rate", R"(
      <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
      <AsOfAttribute name="date" fromColumnName="FROM_Z" toColumnName="THRU_Z" infinityDate="[Dates.never()]"/>)"}});
  const Class& mapped = (*model)[0];
  std::vector<Row> rows;
  detail::OrderedRows index{mapped, {mapped.key[0], mapped.axes[0].to}, {}};
};

TEST_F(Ordered, StayInOrderAsBlocksAreSplitAndEmptied) {
  std::vector<const detail::RowData*> in_order(3000);
  std::ranges::generate(in_order, [&] { return version(static_cast<std::int64_t>(rows.size())); });
  std::vector<const detail::RowData*> shuffled = in_order;
  std::ranges::shuffle(shuffled, std::mt19937(1));
  for (const detail::RowData* row : shuffled) {
    index.insert(row);
  }
  EXPECT_EQ(visited(false), in_order);
  for (const detail::RowData* row : std::span(in_order).subspan(10, 2980)) {
    index.erase(row);
  }
  in_order.erase(in_order.begin() + 10, in_order.end() - 10);
  std::ranges::reverse(in_order);
  EXPECT_EQ(visited(true), in_order);
}

TEST_F(Ordered, PassOverMostOfAHistoryForOneDate) {
  for (std::int64_t start = 0; start < 20'000; ++start) {
    index.insert(version(start));
  }
  const auto near = visited(false, {{{.start = 7000, .end = 7001}}});
  EXPECT_EQ(std::ranges::count(near, rows[7000].data()), 1);
  EXPECT_LE(near.size(), 512U);
}

// Values are skewed and tied, so that a guess from a block's ends is often far off.
TEST(OrderedSearch, FindsBothEndsOfAnyValueAfterInsertsAndErasures) {
  const std::vector<std::pair<std::string, std::function<Value(std::int64_t)>>> kinds{
      {"long", [](std::int64_t number) { return Value(number * number * number); }},
      {"double", [](std::int64_t number) { return Value(static_cast<double>(number) / 7); }},
      {"BigDecimal", [](std::int64_t number) { return Value(Decimal::from_digits(number, 2)); }},
      {"String", [](std::int64_t number) { return Value("shared" + std::to_string(number)); }},
      {"Date", [](std::int64_t number) { return Value(Date(std::chrono::days(number))); }}};
  for (const auto& [type, value_of] : kinds) {
    const auto model = model_of({{"Point", key_xml() + attribute_xml("place", type)}});
    const Class& mapped = (*model)[0];
    const Field& field = mapped.attributes[1].field;
    detail::OrderedRows index(mapped, {1, 0}, {});
    std::mt19937 random(1);
    std::vector<Row> rows;
    for (int id = 0; id < 3000; ++id) {
      const std::int64_t number = static_cast<std::int64_t>(random() % (1U << (random() % 12))) - 100;
      const std::vector<Value> values{id, id % 50 == 0 ? Value() : value_of(number)};
      index.insert(rows.emplace_back(detail::make_row(mapped, values)).data());
    }
    for (; rows.size() > 2000; rows.pop_back()) {
      index.erase(rows.back().data());
    }
    const auto count_up_to = [&](detail::OrderedRows::Place end) {
      std::ptrdiff_t count = 0;
      index.visit({{}, end}, false, {}, [&](const detail::RowData* /*row*/) { return ++count > 0; });
      return count;
    };
    for (std::int64_t number = -103; number < 2000; number += 1 + std::abs(number + 100) / 16) {
      const Value value = number == -103 ? Value() : value_of(number);
      const std::array probe{value.view()};
      const auto order = [&](const Row& row) { return compare(row.get(field), probe[0]); };
      ASSERT_EQ(count_up_to(index.first_from(probe)),
                std::ranges::count_if(rows, [&](const Row& row) { return std::is_lt(order(row)); }))
          << type << " " << number;
      ASSERT_EQ(count_up_to(index.first_beyond(probe)),
                std::ranges::count_if(rows, [&](const Row& row) { return std::is_lteq(order(row)); }))
          << type << " " << number;
    }
  }
}

}  // namespace
}  // namespace attune::test
