#include <spdlog/logger.h>
#include <spdlog/sinks/ringbuffer_sink.h>

#include "tests/typed/service/desk.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Insight : public Desk {
 protected:
  ClassStats stats_of(const std::string& name) const {
    const Stats stats = db.stats();
    return *std::ranges::find(stats.classes, name, &ClassStats::name);
  }
};
ATTUNE_ON_BOTH_DATABASES(Insight);

TEST_P(Insight, ExplainGivesTheSqlTheDependenciesAndWhatToDeclare) {
  const auto only_part = [](const auto& query) { return query.explain().parts.at(0); };
  const auto unwatched = db.query<Chore>().where(C::worker == 3 && C::runs > 1);
  const Explanation::Part wide = only_part(unwatched);
  EXPECT_TRUE(wide.is_cached);
  EXPECT_THAT(wide.depends_on, ElementsAre("every row of Chore"));
  EXPECT_THAT(wide.advice, ElementsAre(HasSubstr(R"(<Index name="byWorkerRuns">worker, runs</Index> in Chore)")));
  EXPECT_EQ(sent_with(wide.sql, [&] { (void)unwatched.list(); }).size(), 1U);

  const Explanation::Part narrow = only_part(db.query<Meter>().where(M::name.starts_with("a")));
  EXPECT_THAT(narrow.depends_on, ElementsAre("the rows of Meter with name >= 'a' and name <= 'a...'"));
  EXPECT_THAT(narrow.advice, ElementsAre());
  EXPECT_THAT(
      only_part(db.query<desk::Shelf>().where(desk::ShelfFinder::id == 1 && desk::ShelfFinder::notes.any())).depends_on,
      ElementsAre("the Shelf with id = 1", "the rows of Note with shelfId = 1"));
  EXPECT_THAT(to_text(unwatched.bypass_cache().explain()), HasSubstr("cached:     no; the query asks to go past"));
  EXPECT_THAT(only_part(unwatched.where(sql("1 = 1").as<bool>())).advice, ElementsAre(HasSubstr("reading<...>()")));
  stored.sql("DROP TABLE NOTE_LABEL");
  EXPECT_TRUE(eventually([&] { return !only_part(db.query<desk::NoteLabel>()).is_cached; }));
}

TEST_P(Insight, StatsCountMissesByCauseRepairsAndRetries) {
  add_chores(50);
  const auto all = db.query<Chore>().order_by(C::id);
  const auto read = [&] { return static_cast<std::size_t>(db.get<Chore>(1).runs()) + all.list().size(); };
  EXPECT_EQ(read() + all.bypass_cache().list().size(), 100U);
  stored.sql("UPDATE CHORE SET RUNS = 1 WHERE ID = 1");
  await_feed();
  EXPECT_EQ(read(), 51U);
  EXPECT_EQ(all.where(sql("1 = 1").as<bool>()).count(), 50U);
  const ClassStats stats = stats_of("Chore");
  EXPECT_THAT((std::array{stats.missed.absent, stats.missed.changed, stats.missed.bypassed, stats.missed.uncached,
                          stats.repairs, stats.misses}),
              ElementsAre(2, 2, 1, 1, 1, 6));

  int attempts = 0;
  db.transact([&](Transaction&) {
    if (++attempts < 3) {
      throw Conflict("again", Conflict::Retry::may_succeed);
    }
  });
  const std::string text = to_prometheus(db.stats());
  EXPECT_THAT(text, HasSubstr("# TYPE attune_retries_total counter\nattune_retries_total 2\n"));
  EXPECT_THAT(text, HasSubstr("attune_misses_total{class=\"Chore\",cause=\"changed\"} 2\n"));
}

TEST_P(Insight, ErrorsCarryTheirCodeConstraintAndClass) {
  const auto insert = [&](const desk::MeterData& data) { db.transact([&](Transaction& tx) { tx.insert(data); }); };
  insert({.name = "a"});
  const ErrorDetails twice = details_of<Conflict>([&] { insert({.name = "a"}); });
  EXPECT_EQ(twice.sqlstate + twice.class_name, "23505Meter");
  EXPECT_THAT(twice.constraint, ::testing::ContainsRegex("meter_idx0|NAME|name"));
  const ErrorDetails negative =
      details_of<Invalid>([&] { db.transact([](Transaction& tx) { tx.update_all(M::total == 0, M::total.to(-1)); }); });
  EXPECT_THAT((Texts{negative.sqlstate, negative.constraint, negative.class_name}),
              ElementsAre("23514", HasSubstr("not_negative"), "Meter"));
  EXPECT_EQ(details_of<NotFound>([&] { (void)db.get<Chore>(1); }).class_name, "Chore");
}

TEST_P(Insight, TheLogHasSlowStatementsButNeitherValuesNorPolling) {
  const auto lines = std::make_shared<spdlog::sinks::ringbuffer_sink_mt>(1000);
  Options options = options_for(stored.url());
  options.loggers = {.sql = std::make_shared<spdlog::logger>("sql", lines),
                     .slow_statement = std::chrono::milliseconds(1)};
  Database logged = open(options, desk::model());
  options.loggers.sql->set_level(spdlog::level::debug);
  EXPECT_FALSE(logged.find<Chore>(1));
  stored.sql("INSERT INTO CHORE (ID, RUNS) VALUES (1, 0)");
  EXPECT_TRUE(eventually([&] { return logged.find<Chore>(1).has_value(); }));
  const char* counting =
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < $1) SELECT max(i) FROM n";
  EXPECT_THAT(logged.sql(counting, 123'456).list<int>(), ElementsAre(123'456));
  const Texts all = lines->last_formatted();
  EXPECT_THAT(all, ::testing::Contains(::testing::ContainsRegex("warning.*slow statement, [0-9]+ ms: WITH RECURSIVE")));
  EXPECT_THAT(all, ::testing::Each(::testing::Not(::testing::ContainsRegex("123456|attune_change"))));
}

TEST_P(Insight, TheHookGetsEachStatementWithItsRows) {
  add_chores(40);
  const auto rows_of = [&](const std::string& part, const std::function<void()>& work) {
    std::vector<std::uint64_t> rows;
    std::ranges::transform(sent_with(part, work), std::back_inserter(rows), &Sent::rows);
    return rows;
  };
  EXPECT_THAT(rows_of("SELECT t0", [&] { (void)db.query<Chore>().where(C::id > 33).list(); }), ElementsAre(7));
  EXPECT_THAT(rows_of("SELECT t0", [&] { std::ranges::for_each(db.query<Chore>().cursor(), [](const Chore&) {}); }),
              ElementsAre(40));
  EXPECT_THAT(rows_of("UPDATE", [&] { db.transact([](Transaction& tx) { tx.update_all(C::id < 4, C::runs.to(1)); }); }),
              ElementsAre(3));
  EXPECT_THAT(rows_of("UPDATE", [&] { db.transact([](Transaction& tx) { tx.edit<Chore>(9).set_runs(2); }); }),
              ElementsAre(1));
}

}  // namespace
}  // namespace attune::test
