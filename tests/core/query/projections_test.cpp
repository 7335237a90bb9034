#include "core/query/plan.hpp"
#include "core/query/set_based.hpp"
#include "tests/core/query/fixture.hpp"

namespace attune::test {
namespace {

class Projections : public OneDatabase {
 protected:
  Projections() {
    create(things_model());
    store(uncached(), "Box", "id|name", {"1|red", "2|blue"});
    store(uncached(), "Thing", "id|boxId|whole|big|money|label|flag",
          {"1|1|2|9223372036854775807|999999999999999.9999|a|true", "2|1|4|9223372036854775807|0.0001|a |false",
           "3|2|9|-9223372036854775807|9.5|b|true", "4|null|null|null|null|null|null"});
  }

  Expr of(const std::string& text) { return value_of(uncached(), "Thing", text); }
  Expr over(Op op, const std::string& text) { return expr::apply(op, {of(text)}); }
  Query things(const std::string& filter = {}, const std::string& order = {}) {
    return query_of(uncached(), "Thing", filter, order);
  }
  std::string failure(const Projection& projection) {
    error_of<Invalid>([&] { cached().project(projection); });
    return error_of<Invalid>([&] { uncached().project(projection); });
  }

  std::uint64_t update(const std::string& filter, const std::string& attribute, const Expr& value) {
    const detail::PlannedSelection part = detail::plan_query(uncached().reader(), things(filter)).parts.at(0);
    const std::array assignments{Assignment{of(attribute)->index, value}};
    return part.placement->database().acquire()->execute(
        detail::update_statement(*part.placement, part.placement->mapped(), part.selection, assignments));
  }

  const Expr rows = expr::apply(Op::count, {});
};
ATTUNE_ON_BOTH_DATABASES(Projections);

TEST_P(Projections, GiveComputedAndRelatedValues) {
  expect_tuples({things("id < 4", "whole desc"), {of("id"), of("whole * 1.5"), of("upper(label)"), of("box.name")}},
                {"3|13.5|B|blue", "2|6.0|A |red", "1|3.0|A|red"});
  expect_tuples({.from = things("", "label desc"), .columns = {of("label")}, .distinct = true}, {"b", "a", "null"});
  EXPECT_THAT(failure({things(), {of("big + 1")}}), ::testing::HasSubstr("out of range"));
  EXPECT_THAT(failure({things(), {of("1 / (whole - 2)")}}), ::testing::HasSubstr("division by zero"));
}

TEST_P(Projections, AggregateExactly) {
  expect_tuples({things(),
                 {rows, over(Op::count, "whole"), over(Op::count_distinct, "label"), over(Op::sum, "big"),
                  over(Op::sum, "money"), over(Op::min, "money"), over(Op::max, "flag"), over(Op::average, "whole"),
                  over(Op::average, "money"), over(Op::sample_variance, "whole")}},
                {"4|3|2|9223372036854775807|1000000000000009.5000|0.0001|true|5|333333333333336.5000000000|13"});
  expect_tuples({things("id < 3"), {over(Op::population_variance, "whole"), over(Op::population_deviation, "whole")}},
                {"1|1"});
  expect_tuples({things("id = 1"), {over(Op::sample_deviation, "whole")}}, {"null"});
  expect_tuples({things("id = 0"), {rows, over(Op::sum, "big"), over(Op::average, "money"), over(Op::max, "label")}},
                {"0|null|null|null"});
  EXPECT_THAT(failure({things("id < 3"), {over(Op::sum, "big")}}), ::testing::HasSubstr("out of range"));
  expect_tuples({things("id < 3"), {over(Op::sum, "big * 1.0")}}, {"18446744073709551614"});
}

TEST_P(Projections, AggregatesOfFloatsFollowInfinityAndNaN) {
  store(uncached(), "Thing", "id|boxId|single", {"5|7|0.5", "6|7|1.5", "7|8|Infinity", "8|8|1", "9|9|NaN", "10|9|1"});
  expect_tuples({things("id > 4"),
                 {over(Op::sum, "single"), over(Op::average, "single"), over(Op::max, "single"),
                  over(Op::population_deviation, "single")},
                 {of("boxId")}},
                {"2|1|1.5|0.5", "Infinity|Infinity|Infinity|NaN", "NaN|NaN|NaN|NaN"});
}

TEST_P(Projections, InATransactionSeeItsWrites) {
  Transaction transaction = uncached().begin();
  const std::array doubled{Assignment{of("whole")->index, of("whole * 2")}};
  EXPECT_EQ(transaction.update_rows(things("box.name = 'red'"), doubled), 2);
  EXPECT_EQ(transaction.remove_rows(things("whole is null")), 1);
  EXPECT_EQ(transaction.count_rows(things()), 3);
  EXPECT_EQ(lines_of(transaction.project({things(), {over(Op::sum, "whole")}})), Lines{"21"});
  EXPECT_EQ(streamed_ids(transaction, things("whole > 4", "whole desc")), "3 2");
}

TEST_P(Projections, GroupFilterAndOrderGroups) {
  Projection sums{things(), {of("box.name"), over(Op::sum, "whole")}, {of("box.name")}};
  expect_tuples(sums, {"null|null", "blue|9", "red|6"});
  sums.having = expr::apply(Op::greater, {rows, expr::constant(1)});
  expect_tuples(sums, {"red|6"});

  Projection top{things(), {of("id % 2"), rows}, {of("id % 2")}};
  top.from.order = {{over(Op::max, "whole"), true}};
  top.from.limit = 1;
  expect_tuples(top, {"1|2"});
  expect_tuples({.from = things(), .columns = {rows}, .group_by = {of("boxId")}, .distinct = true}, {"1", "2"});
  EXPECT_THAT(failure({things(), {of("label"), rows}}), ::testing::HasSubstr("label has many values"));
}

TEST_P(Projections, CombineAsSets) {
  const Projection boxes{things("", "id"), {of("boxId")}};
  const auto with = [&](SetOperation operation, const std::string& column) {
    return lines_of(uncached().project(boxes, std::array{SetStep{operation, {things("id > 1", "id"), {of(column)}}}}));
  };
  EXPECT_EQ(with(SetOperation::union_distinct, "whole"), (Lines{"1", "2", "null", "4", "9"}));
  EXPECT_EQ(with(SetOperation::union_all, "id"), (Lines{"1", "1", "2", "null", "2", "3", "4"}));
  EXPECT_EQ(with(SetOperation::intersect, "whole"), Lines{"null"});
  EXPECT_EQ(with(SetOperation::except, "id"), (Lines{"1", "null"}));
  EXPECT_THAT(error_of<Invalid>([&] { with(SetOperation::except, "label"); }), ::testing::HasSubstr("cannot compare"));
}

TEST_P(Projections, UpdatesByQueryStoreOnlyWhatFits) {
  EXPECT_EQ(update("box.name = 'blue'", "money", of("money / 3")), 1);
  EXPECT_EQ(update("id = 3", "label", of("' ' || box.name")), 1);
  EXPECT_EQ(update("id = 3", "tiny", of("whole * 14")), 1);
  for (const auto& [attribute, value] :
       std::vector<std::pair<std::string, std::string>>{{"big", "big + 1"},
                                                        {"tiny", "whole * 15"},
                                                        {"whole", "whole / 0"},
                                                        {"money", "money + 1"},
                                                        {"label", "label || '12345678'"},
                                                        {"whole", "money"}}) {
    EXPECT_THROW(update("", attribute, of(value)), Invalid) << value;
  }
  EXPECT_EQ(stored.rows("SELECT MONEY, LABEL, TINY, WHOLE FROM THING WHERE ID = 3"), Lines{"3.1667|blue|126|9"});
}

}  // namespace
}  // namespace attune::test
