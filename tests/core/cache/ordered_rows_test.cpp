#include "core/cache/ordered_rows.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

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

}  // namespace
}  // namespace attune::test
