// Tables that are large enough for indices of many blocks, kept sums and long histories, in two shards.
// --gtest_random_seed=N draws other queries and writes.
#include <fmt/core.h>

#include <random>

#include "attune/init.hpp"
#include "attune/open.hpp"
#include "attune/parse_filter.hpp"
#include "tests/core/query/fixture.hpp"
#include "tests/support/cache_checks.hpp"

namespace attune::test {
namespace {

class LargeChurn : public ::testing::TestWithParam<DatabaseAndCache> {
 protected:
  static constexpr int row_count = 700;

  static std::shared_ptr<const Model> scores_model() {
    const std::string columns = R"(<SourceAttribute name="desk" javaType="String"/>)" + key_xml() +
                                attribute_xml("team", "int") + attribute_xml("points", "int") +
                                attribute_xml("heat", "double") + attribute_xml("word", "String") +
                                R"(<Index name="byTeam">team, points</Index><Index name="byHeat">heat</Index>)";
    const std::string infinity = "[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]";
    return model_of({{"Score", columns},
                     {"Audited", columns + fmt::format(R"(<AsOfAttribute name="known" fromColumnName="IN_Z"
                          toColumnName="OUT_Z" toIsInclusive="false" isProcessingDate="true" infinityDate="{0}"
                          defaultIfNotSpecified="{0}"/>)",
                                                       infinity)}});
  }

  Options options_with(CacheType cache) const {
    Options made = options_for(east.url(), cache);
    made.managers[0].shards = {.by_source = {{"east", {east.url()}}, {"west", {west.url()}}}};
    return made;
  }
  Database created_without_cache() const {
    init_databases(model, make_settings(options_with(CacheType::none), *model), {});
    return open(options_with(CacheType::none), model);
  }

  int below(int limit) { return static_cast<int>(engine() % static_cast<unsigned>(limit)); }
  std::string moment(const std::string& second) const {
    return std::get<Dialect>(GetParam()) == Dialect::sqlite
               ? fmt::format("datetime('2020-01-01', ({}) || ' seconds')", second)
               : fmt::format("timestamp '2020-01-01' + ({}) * interval '1s'", second);
  }

  // Few values, so that there are ties. Eighths add up alike in any order.
  void fill(TestDatabase& shard, int rows) const {
    shard.sql(fmt::format(R"(
      WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < {0})
      INSERT INTO SCORE (ID, TEAM, POINTS, HEAT, WORD)
      SELECT i, i % 2, nullif(i * 7 % 40, 3), nullif(i * 13 % 101, 5) / 8.0 - 4, 'a long prefix ' || i % 50 FROM n;
      INSERT INTO AUDITED (ID, TEAM, POINTS, HEAT, WORD, IN_Z, OUT_Z)
      SELECT ID % 2, TEAM, POINTS, HEAT, WORD, {1}, CASE WHEN ID + 2 > {0} THEN '9999-12-01 23:59:00' ELSE {2} END
      FROM SCORE)",
                          rows, moment("ID"), moment("ID + 2")));
  }

  std::string any_test() {
    const std::array<std::string, 8> tests{fmt::format("team = {}", below(2)),
                                           fmt::format("points between {} and {}", below(20), 10 + below(30)),
                                           fmt::format("heat < {}", below(9) - 4),
                                           fmt::format("heat = {}", below(40) / 8.0),
                                           fmt::format("id > {}", below(row_count)),
                                           fmt::format("word startsWith 'a long prefix {}'", below(5)),
                                           fmt::format("points in ({}, {})", below(40), below(40)),
                                           "points is null"};
    return tests.at(static_cast<std::size_t>(below(8)));
  }

  struct Asked {
    Query query;
    std::string text;
  };
  Asked any_query() {
    const Class& mapped = (*model)[below(4) == 0 ? 1 : 0];
    const std::array<std::string, 5> filters{"id >= 0", any_test(), any_test() + " and " + any_test(),
                                             any_test() + " or " + any_test(), fmt::format("id = {}", below(2))};
    const std::array<std::string, 8> orders{"id desc",           "points",          "points desc", "heat desc", "word",
                                            "team desc, points", "word desc, heat", "points + id"};
    const std::string& filter = filters.at(static_cast<std::size_t>(below(5)));
    const std::string& order = orders.at(static_cast<std::size_t>(below(8)));
    Query query{.mapped = &mapped,
                .filter = parse_filter(*model, mapped, filter),
                .order = parse_order(*model, mapped, order),
                .all_sources = true};
    if (below(5) != 0) {
      query.limit = 1 + below(12);
      query.offset = static_cast<std::size_t>(below(3) == 0 ? below(20) : 0);
    }
    if (below(2) == 0) {
      query.filter = expr::all_of({query.filter, expr::equal(*mapped.source, "east")});
    }
    if (const int kind = mapped.is_dated() ? below(3) : 0; kind != 0) {
      query.dates = kind == 1 ? all_versions() : known_at(at("2020-01-01") + std::chrono::seconds(below(row_count)));
    }
    return {query, fmt::format("{} where {} order by {}", mapped.name, filter, order)};
  }

  void write_anything(Transaction& transaction) {
    const Class& mapped = (*model)[below(3) == 0 ? 1 : 0];
    for (int rows = 1 + below(30); rows > 0; rows -= mapped.is_dated() ? 30 : 1) {
      const std::array<ValueView, 2> key{std::string_view("east"), std::int64_t{below(mapped.is_dated() ? 3 : 800)}};
      AsOf dates;
      if (!transaction.find_row(mapped, key, dates)) {
        Record record{&mapped, Tuple(mapped.attributes.size())};
        record.values[mapped.identity[0]] = key[0];
        record.values[mapped.identity[1]] = key[1];
        transaction.insert_record(record);
      } else if (below(4) == 0 && !mapped.is_dated()) {
        transaction.remove_row(mapped, key);
      } else {
        RowEditor editor = transaction.edit_row(mapped, key);
        editor.set(mapped.attribute("points"), below(9) == 0 ? Value() : Value(below(44) - 2));
        editor.set(mapped.attribute("heat"), (below(120) - 40) / 8.0);
      }
    }
  }

  static std::vector<Tuple> contents(Database& database, const Query& query) {
    std::vector<Tuple> tuples;
    for (const Row& row : database.list_rows(query).list) {
      tuples.push_back(values_of(*query.mapped, row));
    }
    return tuples;
  }
  static Lines totals(Database& database, const Query& query) {
    const auto of = [&](const char* name) { return expr::attribute(query.mapped->attribute(name).index); };
    const Query all{.mapped = query.mapped,
                    .filter = query.filter,
                    .order = {{of("team")}},
                    .dates = query.dates,
                    .all_sources = true};
    Lines lines = lines_of(
        database.project({.from = all,
                          .columns = {of("team"), expr::apply(Op::count, {of("points")}),
                                      expr::apply(Op::sum, {of("points")}), expr::apply(Op::sum, {of("heat")})},
                          .group_by = {of("team")}}));
    lines.push_back(std::to_string(database.count_rows(all)));
    return lines;
  }

  std::mt19937_64 engine{static_cast<std::uint64_t>(GTEST_FLAG_GET(random_seed))};
  const std::shared_ptr<const Model> model = scores_model();
  TestDatabase east{std::get<Dialect>(GetParam())};
  TestDatabase west{Dialect::sqlite};
  Database uncached = created_without_cache();
};
ATTUNE_ON_BOTH_DATABASES_WITH(LargeChurn, CacheType::partial, CacheType::full);

TEST_P(LargeChurn, PagesAndTotalsAgreeWithTheDatabaseAfterEveryWrite) {
  fill(east, row_count);
  west.sql("INSERT INTO SCORE (ID, TEAM, POINTS, HEAT) VALUES (1, 0, 39, 9), (2, 1, 0, -9)");
  Database cached = open(options_with(std::get<CacheType>(GetParam())), model);
  std::vector<Asked> queries(60);
  std::ranges::generate(queries, [&] { return any_query(); });
  for (int write = 0; write < 12 && !HasFailure(); ++write) {
    queries[static_cast<std::size_t>(below(60))] = any_query();
    for (std::size_t i = 0; i < queries.size(); ++i) {
      const auto& [query, text] = queries[i];
      EXPECT_TRUE(contents(cached, query) == contents(uncached, query)) << "before write " << write << ": " << text;
      if (i % 4 == 0) {
        EXPECT_EQ(totals(cached, query), totals(uncached, query)) << "before write " << write << ": " << text;
      }
    }
    cached.transact([&](Transaction& transaction) { write_anything(transaction); });
  }
}

TEST_P(LargeChurn, ASumOfFloatsDoesNotDriftAsRowsComeAndGo) {
  fill(east, row_count);
  Database cached = open(options_with(std::get<CacheType>(GetParam())), model);
  const Class& score = (*model)[0];
  const Query all{.mapped = &score, .all_sources = true};
  const Lines before = totals(cached, all);
  const std::array<ValueView, 2> key{std::string_view("east"), std::int64_t{0}};
  for (const double heat : {1e300, 0.1, -4.0}) {
    cached.transact(
        [&](Transaction& transaction) { transaction.edit_row(score, key).set(score.attribute("heat"), heat); });
    EXPECT_EQ(totals(cached, all) == before, heat == -4.0) << heat;
  }
}

}  // namespace
}  // namespace attune::test
