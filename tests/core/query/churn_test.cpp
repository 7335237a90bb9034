#include <atomic>

#include "attune/init.hpp"
#include "attune/open.hpp"
#include "tests/core/query/fixture.hpp"
#include "tests/core/query/random_queries.hpp"
#include "tests/support/cache_checks.hpp"

namespace attune::test {
namespace {

std::shared_ptr<const Model> with_most_attributes_watched(const Model& plain, std::uint64_t seed) {
  std::vector<Class> classes(plain.classes().begin(), plain.classes().end());
  for (Class& mapped : classes) {
    for (const Attribute& attribute : mapped.attributes) {
      if ((attribute.index + seed) % 5 != 0) {
        mapped.indices.push_back({.name = attribute.name, .attributes = {attribute.index}});
      }
    }
  }
  return std::make_shared<const Model>(std::move(classes));
}

// Warm queries under random writes, each compared with the database after every write.
// --gtest_random_seed=N draws other queries and writes.
class Churn : public ::testing::TestWithParam<DatabaseAndCache> {
 protected:
  static constexpr std::int64_t thing_keys = 40;
  static constexpr std::int64_t box_keys = 4;

  Options options_with(CacheType cache) const {
    Options made = options_for(stored.url(), cache);
    made.time_zone = seed % 2 == 0 ? "UTC" : "America/New_York";
    made.lease = std::chrono::milliseconds(300);
    return made;
  }
  Database created_without_cache() const {
    init_databases(model, make_settings(options_with(CacheType::none), *model), {.foreign_keys = false});
    return open(options_with(CacheType::none), model);
  }

  const Attribute& any_attribute(const Class& mapped) {
    return mapped.attributes[random.below(mapped.attributes.size())];
  }
  Value stored_value(const Class& mapped, const Attribute& attribute) {
    return random.row(mapped, static_cast<std::int64_t>(1 + random.below(thing_keys)))[attribute.index];
  }

  Filter simple_test(const Class& mapped) {
    constexpr std::array comparisons{Op::equal, Op::less, Op::less_equal, Op::greater, Op::greater_equal};
    const Attribute& attribute = any_attribute(mapped);
    const Expr tested = expr::attribute(attribute.index);
    const Value value = stored_value(mapped, attribute);
    if (value.is_null() || attribute.type == Type::bytes || attribute.type == Type::boolean) {
      return expr::equal(attribute.index, value);
    }
    if (random.below(5) == 0) {
      return expr::in({tested}, {value, stored_value(mapped, attribute)});
    }
    if (attribute.type == Type::string && random.below(3) == 0) {
      return expr::like(tested, expr::escape_like(value.get<std::string>()) + "%");
    }
    return expr::apply(comparisons[random.below(comparisons.size())], {tested, expr::constant(value)});
  }

  Filter any_filter() {
    switch (random.below(8)) {
      case 0:
        return {};
      case 1:
        return random.condition(2);
      case 2:
        return expr::any_of({simple_test(thing), simple_test(thing)});
      case 3:
        return expr::all_of({simple_test(thing), expr::any_of({simple_test(thing), simple_test(thing)})});
      case 4: {
        const Filter joined = any_related(thing.relationship("box"), simple_test(box));
        const Filter in_one_box =
            expr::equal(thing.attribute("boxId").index, stored_value(thing, thing.attribute("boxId")));
        return expr::all_of(
            {random.below(2) == 0 ? joined : expr::negation(joined), random.below(2) == 0 ? in_one_box : Filter()});
      }
      case 5:
        return expr::all_of({simple_test(thing), simple_test(thing)});
      default:
        return simple_test(thing);
    }
  }

  Query any_query() {
    Query query{.mapped = &thing, .filter = any_filter(), .order = {{expr::attribute(0)}}};
    if (const Attribute& by = any_attribute(thing); random.below(2) == 0 && by.type != Type::bytes) {
      query.order = {{expr::attribute(by.index), random.below(2) == 0}};
      query.limit = 1 + random.below(5);
      query.offset = random.below(3) == 0 ? random.below(4) : 0;
    }
    return query;
  }

  void write_one_row(Transaction& transaction, const Class& mapped, std::int64_t id) {
    const ValueView key = id;
    const Tuple values = random.row(mapped, id);
    if (!transaction.find_by_integer(mapped.index, id)) {
      transaction.insert_record({&mapped, values});
    } else if (random.below(5) == 0) {
      transaction.remove_row(mapped, {&key, 1});
    } else {
      RowEditor editor = transaction.edit_row(mapped, {&key, 1});
      for (int changes = 0; changes < 4; ++changes) {
        if (const Attribute& attribute = any_attribute(mapped); !attribute.key) {
          editor.set(attribute, values[attribute.index]);
        }
      }
    }
  }

  void write_anything(Transaction& transaction) {
    const auto any_key = [&](std::int64_t count) { return static_cast<std::int64_t>(1 + random.below(count)); };
    const std::size_t kind = random.below(20);
    if (kind == 0) {
      transaction.execute_sql(
          {"WITH RECURSIVE n(i) AS (SELECT 1000 UNION ALL SELECT i + 1 FROM n WHERE i < 2100) INSERT INTO THING(ID) "
           "SELECT i FROM n"});
      transaction.execute_sql({"DELETE FROM THING WHERE ID >= 1000 OR ID = $1", {Value(any_key(thing_keys))}});
    } else if (kind <= 2) {
      const Value taken = any_key(thing_keys);
      transaction.execute_sql({"DELETE FROM THING WHERE ID = $1", {taken}});
      transaction.execute_sql({"UPDATE THING SET ID = $1 WHERE ID = $2", {taken, Value(any_key(thing_keys))}});
    } else if (kind == 3) {
      transaction.execute_sql(
          {"UPDATE THING SET LABEL = 'a  ' WHERE ID = $1", {Value(any_key(thing_keys))}});  // loading trims it
    } else if (kind <= 6) {
      write_one_row(transaction, box, any_key(box_keys));
    } else {
      write_one_row(transaction, thing, any_key(thing_keys));
    }
  }

  // Changes come in order, so the feed has applied the write once it tells of a box that was made after it.
  void write_outside() {
    outside.transact([&](Transaction& transaction) { write_anything(transaction); });
    std::atomic<bool> told = false;
    const std::int64_t marker = ++last_marker;
    const Subscription subscription =
        cached.subscribe(box, [&](const ChangeEvent& event) { told = told || event.key == Tuple{marker}; });
    stored.sql("INSERT INTO BOX(ID) VALUES (" + std::to_string(marker) + ")");
    ASSERT_TRUE(eventually([&] { return told.load(); }));
    cached.stats();  // waits for the rest of the marker's batch
  }

  Lines contents(Database& database, const Query& query) const {
    std::vector<Tuple> rows;
    for (const Row& row : database.list_rows(query).list) {
      rows.push_back(values_of(thing, row));
    }
    return lines_of(rows);
  }

  const std::uint64_t seed =
      GTEST_FLAG_GET(random_seed) != 0 ? static_cast<std::uint64_t>(GTEST_FLAG_GET(random_seed)) : 1;
  const std::shared_ptr<const Model> model = with_most_attributes_watched(*things_model(), seed);
  const Class& thing = model->named("Thing");
  const Class& box = model->named("Box");
  RandomQueries random{*model, seed};
  TestDatabase stored{std::get<Dialect>(GetParam())};
  Database outside = created_without_cache();
  Database cached = open(options_with(std::get<CacheType>(GetParam())), model);
  std::int64_t last_marker = 100;
};
ATTUNE_ON_BOTH_DATABASES_WITH(Churn, CacheType::partial, CacheType::full);

TEST_P(Churn, WarmQueriesAgreeWithTheDatabaseAfterEveryWrite) {
  constexpr std::size_t query_count = 200;
  constexpr std::size_t write_count = 25;
  cached.transact([&](Transaction& transaction) {
    for (std::int64_t id = 1; id <= thing_keys; ++id) {
      write_one_row(transaction, thing, id);
    }
    for (std::int64_t id = 1; id <= box_keys; ++id) {
      write_one_row(transaction, box, id);
    }
  });
  std::vector<Query> queries(query_count);
  std::ranges::generate(queries, [&] { return any_query(); });
  std::size_t untouched = 0;
  for (std::size_t write = 0; write < write_count && !HasFailure(); ++write) {
    for (const Query& query : queries) {
      Lines found;
      untouched += reads_made(cached, [&] { found = contents(cached, query); }) == 0 ? 1 : 0;
      EXPECT_EQ(found, contents(outside, query))
          << "seed " << seed << ", before write " << write << ": " << spelt(thing, query.filter) << " by "
          << spelt(thing, query.order.front().by);
      EXPECT_TRUE(query.limit || cached.count_rows(query) == found.size()) << spelt(thing, query.filter);
    }
    if (random.below(2) == 0) {
      cached.transact([&](Transaction& transaction) { write_anything(transaction); });
    } else {
      write_outside();
    }
  }
  EXPECT_GT(untouched, query_count * write_count / 8) << "a cache that drops everything is always right";
}

}  // namespace
}  // namespace attune::test
