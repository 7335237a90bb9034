#include <numeric>

#include "tests/typed/service/desk.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class PlainSql : public Desk {};
ATTUNE_ON_BOTH_DATABASES(PlainSql);

TEST_P(PlainSql, IsCachedOnlyIfItNamesItsTablesAndThenFollowsEachOfThem) {
  add_notes();
  add_chores(2);
  const auto plain = db.sql("SELECT count(*) FROM CHORE JOIN NOTE USING (ID) WHERE TITLE <> $1", "it's");
  const auto named = plain.reading<Chore, Note>();
  const auto queries_for = [&](const auto& query) {
    return sent_with("JOIN NOTE", [&] { EXPECT_THAT(query.template list<int>(), ElementsAre(2)); }).size();
  };
  EXPECT_TRUE(eventually([&] { return queries_for(named) == 0; }));
  EXPECT_EQ(queries_for(plain) + queries_for(plain), 2U);
  EXPECT_THAT(db.audit().mismatches, ::testing::IsEmpty());

  stored.sql("UPDATE NOTE SET TITLE = 'it''s' WHERE ID = 1");
  EXPECT_TRUE(eventually([&] { return named.list<int>() == std::vector{1}; }));
  db.transact([](Transaction& tx) { tx.remove<Chore>(2); });
  EXPECT_THAT(named.list<int>(), ElementsAre(0));
}

TEST_P(PlainSql, CannotWriteOnADatabase) {
  add_chores(1);
  EXPECT_THAT(error_of<Invalid>([&] { (void)db.sql("DELETE FROM CHORE RETURNING ID").list<int>(); }),
              HasSubstr("has to be a query"));
  const char* disguised = GetParam() == Dialect::postgres
                              ? "WITH gone AS (DELETE FROM CHORE RETURNING ID) SELECT ID FROM gone"
                              : "WITH one AS (SELECT 1) DELETE FROM CHORE RETURNING ID";
  EXPECT_THAT(error_of<Invalid>([&] { (void)db.sql(disguised).list<int>(); }), HasSubstr("read-only"));
  EXPECT_THAT(stored.rows("SELECT ID FROM CHORE"), ElementsAre("1"));
}

TEST_P(PlainSql, GivesObjectsInItsOrder) {
  add_notes();
  const char* text = "SELECT 0 AS more, NOTE.* FROM NOTE WHERE ID < $1 ORDER BY TITLE DESC; ";
  const List<Note> notes = db.sql(text, 3).reading<Note>().list<Note>();
  EXPECT_THAT(ids_of(notes), ElementsAre(2, 1));
  EXPECT_EQ(notes[1].body(db), "first");
  db.transact([&](Transaction& tx) {
    tx.edit<Note>(1).set_title("zero");
    EXPECT_THAT(ids_of(tx.sql(text, 3).list<Note>()), ElementsAre(1, 2));
  });
  EXPECT_THAT(ids_of(db.sql(text, 3).reading<Note>().list<Note>()), ElementsAre(1, 2));
  EXPECT_THAT(error_of<Invalid>([&] { (void)db.sql("SELECT ID FROM NOTE").list<Note>(); }), HasSubstr("column"));
}

TEST_P(PlainSql, AFragmentIsAConditionOrAValueAndItsValuesStayBound) {
  add_notes();
  Database full = open_desk(CacheType::full);
  for (Database* each : {&db, &full}) {
    const auto titled = [&](const std::string& title) {
      const auto fragment = sql("upper($1) = $2 OR $1 = '$2' -- or so", N::title, title).reading<>();
      return ids_of(each->query<Note>().where(fragment.as<bool>() && N::id < 9).list());
    };
    EXPECT_THAT(titled("TWO"), ElementsAre(2));
    EXPECT_THAT(titled("ONE"), ElementsAre(1));
    EXPECT_THAT(titled("' OR 1 = 1 --"), ElementsAre());
    const auto turned = sql("$2 - $1", N::id, 10).as<int>();
    EXPECT_THAT(ids_of(each->query<Note>().order_by(turned).list()), ElementsAre(2, 1));
    EXPECT_THAT(each->query<Note>().where(turned > 8).select(turned.sum()).list(), ElementsAre(9));
  }
  EXPECT_THAT(error_of<Invalid>([&] { (void)db.query<Note>().where(sql("$2", 1).as<bool>()).list(); }),
              HasSubstr("uses $2, but was given 1 values"));
}

TEST_P(PlainSql, AFragmentFollowsTheTablesThatItNames) {
  add_notes();
  const auto has_chore = sql("$1 IN (SELECT ID FROM CHORE)", N::id);
  const auto named = db.query<Note>().where(has_chore.reading<Chore>().as<bool>());
  const auto unnamed = db.query<Note>().where(has_chore.as<bool>());
  EXPECT_TRUE(eventually([&] { return sent_with("CHORE", [&] { EXPECT_TRUE(named.list().empty()); }).empty(); }));
  EXPECT_EQ(
      sent_with(
          "CHORE",
          [&] { EXPECT_EQ(unnamed.count() + unnamed.count() + unnamed.list().size() + unnamed.list().size(), 0U); })
          .size(),
      4U);
  stored.sql("INSERT INTO CHORE (ID, RUNS) VALUES (2, 0)");
  EXPECT_TRUE(eventually([&] { return ids_of(named.list()) == Numbers{2}; }));
  db.transact({.optimistic = true}, [&](Transaction& tx) {
    tx.insert(desk::ChoreData{.id = 1});
    EXPECT_EQ(tx.query<Note>().where(has_chore.reading<>().as<bool>()).list().size(), 2U);
  });
}

TEST_P(PlainSql, EditingManyByKeyReadsThemInOneQuery) {
  add_chores(3000);
  std::vector<int> keys(3000);
  std::iota(keys.begin(), keys.end(), 1);
  for (const bool optimistic : {false, true}) {
    const auto edit_all = [&](Transaction& tx) {
      for (auto& chore : tx.edit_all<Chore>(keys)) {
        chore.increment_runs(chore.id());
      }
    };
    EXPECT_EQ(sent_with("SELECT t0", [&] { db.transact({.optimistic = optimistic}, edit_all); }).size(), 1U);
  }
  EXPECT_THAT(stored.rows("SELECT count(*) FROM CHORE WHERE RUNS = 2 * ID"), ElementsAre("3000"));
  EXPECT_THAT(error_of<NotFound>([&] { (void)db.begin().edit_all<Chore>(std::vector{std::tuple(1), std::tuple(0)}); }),
              HasSubstr("Chore(id=0)"));
}

}  // namespace
}  // namespace attune::test
