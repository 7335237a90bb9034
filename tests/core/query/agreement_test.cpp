#include <utf8proc.h>

#include <deque>

#include "attune/open.hpp"
#include "core/filter/text.hpp"
#include "core/query/evaluate.hpp"
#include "core/query/plan.hpp"
#include "tests/core/query/fixture.hpp"
#include "tests/core/query/random_queries.hpp"

namespace attune::test {
namespace {

// The same random rows in SQLite, in PostgreSQL and spread over shards on both, each read with every cache type.
// --gtest_random_seed=N draws other rows and queries.
class Agreement : public ::testing::Test {
 protected:
  struct Way {
    std::string name;
    Database database;
  };

  Agreement() {
    std::vector<Tuple> things;
    std::vector<Tuple> boxes;
    for (std::int64_t id = 1; id <= 40; ++id) {
      things.push_back(random.row(thing, id));
    }
    for (std::int64_t id = 1; id <= 4; ++id) {
      boxes.push_back(random.row(model->named("Box"), id));
    }
    const auto add = [&](const std::string& name, const std::vector<Shard>& shards) {
      Options options = local_options(shards.front().url);
      options.time_zone = seed % 2 == 0 ? "UTC" : "America/New_York";
      for (std::size_t i = 0; i < shards.size(); ++i) {
        options.managers.front().shards.by_source[std::to_string(i)] = shards[i];
      }
      Database loader = init_and_open(options, model);
      for (std::size_t i = 0; i < shards.size(); ++i) {
        std::vector<Tuple> own;
        for (std::size_t at = i; at < things.size(); at += shards.size()) {
          own.push_back(things[at]);
        }
        store(loader, "Thing", names_in(thing), own, std::to_string(i));
        store(loader, "Box", names_in(model->named("Box")), boxes, std::to_string(i));
      }
      for (const auto& [cache, label] : {std::pair(CacheType::none, ", uncached"),
                                         {CacheType::partial, ", partial cache"},
                                         {CacheType::full, ", full cache"}}) {
        options.managers.front().defaults.cache = cache;
        ways.push_back({name + label, open(options, model)});
      }
    };
    add("SQLite", {{sqlite.url()}});
    add("PostgreSQL", {{postgres.url()}});
    add("shards", {{sqlite.url(), "a"}, {postgres.url(), "b"}, {postgres.url(), "c"}});
  }

  static Lines names_in(const Class& mapped) {
    Lines names(mapped.attributes.size());
    std::ranges::transform(mapped.attributes, names.begin(), &Attribute::name);
    return names;
  }

  Query random_query() {
    return {.mapped = &thing, .filter = random.condition(2), .order = random.order(), .all_sources = true};
  }

  std::string described(const Query& query, const std::vector<Expr>& columns = {}) const {
    std::string text = "seed " + std::to_string(seed) + ":";
    for (const Expr& column : columns) {
      text += " " + spelt(thing, column);
    }
    text += " where " + spelt(thing, query.filter);
    for (const Order& step : query.order) {
      text += " by " + spelt(thing, step.by) + (step.descending ? " desc" : "");
    }
    return text;
  }

  // Without any cache or SQL, unless the query needs a join.
  std::optional<std::string> evaluated(const Query& query) {
    Database& database = ways.front().database;
    const detail::PlannedSelection part = detail::plan_query(database.reader(), query).parts.at(0);
    if (!detail::attributes_to_evaluate(part.selection)) {
      return std::nullopt;
    }
    if (all_rows.empty()) {
      all_rows = database.list_rows({.mapped = &thing, .all_sources = true}).list;
    }
    const detail::Matcher matches(*part.placement, part.selection.filter);
    std::vector<Row> rows;
    std::ranges::copy_if(all_rows, std::back_inserter(rows), std::cref(matches));
    detail::arrange(*part.placement, part.selection, rows);
    return ids_of(*model, RowList(std::move(rows)));
  }

  // Nothing if a value overflows or is divided by zero.
  static std::optional<std::vector<Tuple>> projected(Database& database, const Projection& projection) {
    try {
      return database.project(projection);
    } catch (const Invalid& error) {
      EXPECT_THAT(error.what(), ::testing::ContainsRegex("out of range|overflow|division by zero"));
      return std::nullopt;
    }
  }

  const std::uint64_t seed =
      GTEST_FLAG_GET(random_seed) != 0 ? static_cast<std::uint64_t>(GTEST_FLAG_GET(random_seed)) : 1;
  const std::shared_ptr<const Model> model = things_model(true);
  const Class& thing = model->named("Thing");
  RandomQueries random{*model, seed};
  TestDatabase sqlite{Dialect::sqlite};
  TestDatabase postgres{Dialect::postgres};
  std::deque<Way> ways;
  RowList all_rows;
};

TEST_F(Agreement, RandomFiltersAndOrdersGiveTheSameRowsEverywhere) {
  constexpr int rounds = 200;
  int selective = 0;
  int in_memory = 0;
  for (int round = 0; round < rounds && !HasFailure(); ++round) {
    Query query = random_query();
    SCOPED_TRACE(described(query));
    const RowList whole = ways.front().database.list_rows(query).list;
    selective += !whole.empty() && whole.size() < 40 ? 1 : 0;
    auto first = whole.begin();
    auto last = whole.end();
    if (!whole.empty() && random.below(3) == 0) {
      first += random.below(whole.size());
      query.after = *first++;
    }
    if (random.below(3) == 0) {
      query.offset = random.below(4);
      query.limit = random.below(12);
      first += std::min(query.offset, static_cast<std::size_t>(last - first));
      last = first + std::min(*query.limit, static_cast<std::size_t>(last - first));
    }
    const std::string expected = ids_of(*model, RowList({first, last}));
    if (const auto found = evaluated(query)) {
      ++in_memory;
      EXPECT_EQ(*found, expected) << "from the evaluator";
    }
    for (Way& way : ways) {
      Query own = query;
      if (query.after) {
        const Attribute& id = thing.attribute("id");
        own.after =
            way.database.list_rows({&thing, expr::equal(id.index, query.after.get(id.field)), {}, {}, 0, {}, {}, true})
                .list[0];
      }
      EXPECT_EQ(ids(way.database, own), expected) << way.name;
      if (round % 8 == 0) {
        EXPECT_EQ(way.database.count_rows(own), last - first) << way.name;
        EXPECT_EQ(streamed_ids(way.database, own), expected) << way.name;
      }
    }
  }
  EXPECT_GT(selective, rounds / 2);
  EXPECT_GT(in_memory, rounds / 2);
}

TEST_F(Agreement, RandomProjectionsAndAggregatesGiveTheSameValuesEverywhere) {
  constexpr int rounds = 100;
  int answered_by_all = 0;
  for (int round = 0; round < rounds && !HasFailure(); ++round) {
    Projection projection{.from = random_query(), .columns = {random.any_value(2)}};
    if (round % 2 == 0) {
      projection.group_by = projection.columns;
      projection.columns.insert(projection.columns.end(), {random.aggregate(), random.aggregate()});
      projection.from.order = {{projection.columns.back(), random.below(2) == 0}};
      projection.having = round % 4 == 0 ? expr::negation(expr::apply(Op::is_null, {random.aggregate()})) : Filter();
    }
    SCOPED_TRACE(described(projection.from, projection.columns));
    std::optional<std::vector<Tuple>> expected;
    std::size_t answers = 0;
    for (Way& way : ways) {
      if (const auto found = projected(way.database, projection)) {
        ++answers;
        expected = expected.value_or(*found);
        EXPECT_EQ(*found, *expected) << way.name;
      }
    }
    answered_by_all += answers == ways.size() ? 1 : 0;
  }
  EXPECT_GT(answered_by_all, rounds / 2);
}

TEST(LetterCase, IsTheSameInPostgresForEveryCharacter) {
  const TestDatabase stored(Dialect::postgres);
  Database database =
      init_and_open(local_options(stored.url()),
                    model_of({{"Page", key_xml() + attribute_xml("body", "String", "maxLength='999' trim='false'")}}));
  // No plane after the second has letters with case. The server may know letters that are newer than utf8proc, and
  // those, and the older ones that they have become the capitals of, are left out.
  ValueArray unknown{Type::int32, {}};
  for (int character = 1; character < 0x20000; ++character) {
    if (utf8proc_category(character) == UTF8PROC_CATEGORY_CN) {
      unknown.values.emplace_back(character);
    }
  }
  connect(stored.url())
      ->execute({R"(
      INSERT INTO PAGE SELECT n / 256, string_agg(chr(n), '' ORDER BY n) FROM generate_series(1, 131071) AS n
      WHERE CASE WHEN n NOT BETWEEN 55296 AND 57343 THEN n NOT IN (SELECT unnest($1::int[]))
                 AND ascii(upper(chr(n) COLLATE "und-x-icu")) NOT IN (SELECT unnest($1::int[])) END
      GROUP BY 1)",
                 {unknown}});
  const auto of = [&](const char* text) { return value_of(database, "Page", text); };
  const auto pages = database.project({query_of(database, "Page"), {of("body"), of("lower(body)"), of("upper(body)")}});
  ASSERT_GT(pages.size(), 350U);
  for (const Tuple& page : pages) {
    EXPECT_EQ(detail::lower_case(page[0].get<std::string>()), page[1].get<std::string>());
    EXPECT_EQ(detail::upper_case(page[0].get<std::string>()), page[2].get<std::string>());
  }
}

}  // namespace
}  // namespace attune::test
