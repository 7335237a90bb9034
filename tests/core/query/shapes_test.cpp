#include "core/engine/engine.hpp"
#include "core/filter/tree.hpp"
#include "core/query/plan.hpp"
#include "core/sql/select_statement.hpp"
#include "tests/core/query/fixture.hpp"
#include "tests/core/query/random_queries.hpp"

namespace attune::test {
namespace {

void add_values(const Expr& expression, std::vector<Value>& values) {
  detail::any_node(expression, [&](const ExprNode& node) {
    if (node.op == Op::constant) {
      values.push_back(node.value);
    }
    values.insert(values.end(), node.values.begin(), node.values.end());
    return false;
  });
}

Lines spelt_parameters(const Statement& statement) {
  Lines lines{statement.text};
  for (const Parameter& parameter : statement.parameters) {
    const auto* array = std::get_if<ValueArray>(&parameter);
    lines.push_back(lines_of({array != nullptr ? array->values : Tuple{std::get<Value>(parameter)}}).at(0));
  }
  return lines;
}

class SharedPlans : public OneDatabase {
 protected:
  SharedPlans() {
    create(model, "America/New_York");
    std::vector<Tuple> things;
    Lines names;
    for (std::int64_t id = 1; id <= 30; ++id) {
      things.push_back(random.row(thing, id));
      add_values(random.condition(3), values);
    }
    std::ranges::transform(thing.attributes, std::back_inserter(names), &Attribute::name);
    store(uncached(), "Thing", names, things);
  }

  Value another_like(const Value& value) {
    std::vector<Value> alike{value};
    std::ranges::copy_if(values, std::back_inserter(alike),
                         [&](const Value& other) { return other.view().index() == value.view().index(); });
    return alike[random.below(alike.size())];
  }

  // The same shape, with other values in its tests.
  Filter with_other_values(const Filter& filter) {
    if (filter.empty() || !detail::is_condition(filter->op)) {
      return filter;
    }
    ExprNode node = *filter;
    if (node.op == Op::exists || node.op <= Op::negation) {
      std::ranges::transform(node.operands, node.operands.begin(),
                             [&](const Filter& part) { return with_other_values(part); });
    } else if (detail::is_comparison(node.op) && detail::constant_of(node.operands.back()) != nullptr) {
      node.operands.back() = expr::constant(another_like(node.operands.back()->value));
    }
    std::ranges::transform(node.values, node.values.begin(), [&](const Value& value) { return another_like(value); });
    if (node.op == Op::like) {
      node.value = random.below(2) == 0 ? "%a" : "b%";
    }
    return Expr(std::move(node));
  }

  std::uint64_t prepared() { return uncached().engine().topology().shapes().prepared(); }

  const std::shared_ptr<const Model> model = things_model();
  const Class& thing = model->named("Thing");
  RandomQueries random{*model, 7};
  std::vector<Value> values;
};
ATTUNE_ON_BOTH_DATABASES(SharedPlans);

TEST_P(SharedPlans, GiveWhatPlanningAfreshGives) {
  detail::Reader& reader = uncached().reader();
  int wholly_shared = 0;
  for (int round = 0; round < 150 && !HasFailure(); ++round) {
    Query query{.mapped = &thing, .filter = random.condition(2), .order = random.order(), .limit = 20};
    uncached().list_rows(query);
    query.filter = with_other_values(query.filter);
    query.limit = 10 + random.below(20);
    SCOPED_TRACE(spelt(thing, query.filter));
    const std::uint64_t before = prepared();
    const detail::Plan plan = detail::plan_query(reader, query);
    EXPECT_EQ(prepared(), before);
    const detail::RowSelect shared(*plan.parts[0].placement, plan.parts[0].selection);
    wholly_shared += prepared() == before ? 1 : 0;

    detail::Topology unused(model, uncached().engine().settings());
    const detail::RowSelect written(unused.place(thing, {}), plan.parts[0].selection);
    EXPECT_EQ(spelt_parameters(shared.statement()), spelt_parameters(written.statement()));
    EXPECT_EQ(ids(uncached(), query), ids_of(*model, run_plan(reader, detail::plan_query_afresh(reader, query))));
  }
  EXPECT_GT(wholly_shared, 75);
}

TEST_P(SharedPlans, ServeTransactionsAndTextFilters) {
  const auto read_all_ways = [&](Session& session, int id) {
    const Query query = query_of(session, "Thing", "id = " + std::to_string(id) + " and (box.id > 0 or id > 0)");
    EXPECT_EQ(ids(session, query), std::to_string(id));
    EXPECT_EQ(session.count_rows(query), 1U);
    EXPECT_EQ(lines_of(session.project({query, {value_of(session, "Thing", "id")}})), Lines{std::to_string(id)});
  };
  read_all_ways(uncached(), 1);
  const std::uint64_t before = prepared();
  read_all_ways(uncached(), 2);
  uncached().transact([&](Transaction& transaction) { read_all_ways(transaction, 3); });
  EXPECT_EQ(prepared(), before);
}

TEST_P(SharedPlans, KeepApartTwoValuesThatWereOneNodeAtFirst) {
  const auto is = [&](std::int64_t id) { return expr::equal(thing.attribute("id").index, id); };
  const detail::Placement& placement = uncached().engine().topology().place(thing, {});
  const Filter first = is(1);
  const detail::RowSelect twice(placement, {.filter = expr::any_of({first, first})});
  const detail::RowSelect apart(placement, {.filter = expr::any_of({is(2), is(3)})});
  EXPECT_EQ(spelt_parameters(apart.statement()), (Lines{twice.statement().text, "2", "3"}));
}

TEST(ShapeCache, ForgetsWhatWasNotUsedLately) {
  detail::ShapeCache cache;
  const auto use = [&](detail::Word number) {
    return cache.find_or_prepare<detail::Word>(std::vector<detail::Word>(100, number), [&] { return number; });
  };
  const std::weak_ptr<const detail::Word> once = use(0);
  const std::weak_ptr<const detail::Word> often = use(1);
  for (detail::Word number = 2; number < 5000; ++number) {
    EXPECT_EQ(*use(number), number);
    use(1);
  }
  EXPECT_TRUE(once.expired());
  EXPECT_FALSE(often.expired());
}

}  // namespace
}  // namespace attune::test
