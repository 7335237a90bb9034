#include "tests/typed/service/desk.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class ClassFeatures : public Desk {};
ATTUNE_ON_BOTH_DATABASES(ClassFeatures);

TEST_P(ClassFeatures, ALazyAttributeIsReadAndCachedOnlyWhenAskedFor) {
  add_notes();
  const std::string large(1'000'000, 'x');
  db.transact([&](Transaction& tx) { tx.edit<Note>(2).set_body(large); });
  for (const CacheType cache : {CacheType::partial, CacheType::full}) {
    Database reader = open_desk(cache);
    const Note note = reader.get<Note>(2);
    EXPECT_EQ(note.heading(), "2. two");
    EXPECT_EQ(reader.to_json(note), R"({"id":2,"shelfId":1,"title":"two","binned":false})");
    const Stats stats = reader.stats();
    EXPECT_LT(std::ranges::find(stats.classes, "Note", &ClassStats::name)->bytes, large.size() / 2);
    EXPECT_TRUE(note.body(reader) == large);
    EXPECT_TRUE(reader.if_cached([&](Database& cached) { return note.body(cached); }).has_value());

    EXPECT_THAT(ids_of(reader.query<Note>().where(N::body == "first").list()), ElementsAre(1));
    EXPECT_THAT(ids_of(reader.query<Note>().order_by(N::body.desc()).list()), ElementsAre(2, 1));
    EXPECT_EQ(reader.query<Note>().select(N::body.min()).one(), "first");
    const Note whole = *reader.query<Note>().with_lazy().first();
    EXPECT_THAT(sent_with("", [&] { EXPECT_EQ(whole.body(reader), "first"); }), ElementsAre());
    EXPECT_THAT(reader.audit().mismatches, ElementsAre());
  }
  const Note note = db.get<Note>(1);
  EXPECT_EQ(note.body(db), "first");
  stored.sql("UPDATE NOTE SET BODY = NULL");
  EXPECT_TRUE(eventually([&] { return !note.body(db); }));
  db.transact([&](Transaction& tx) { tx.remove(note); });
  EXPECT_THAT(error_of<NotFound>([&] { note.body(db); }), HasSubstr("its body had not been read"));
}

TEST_P(ClassFeatures, NoWriteLosesALazyAttribute) {
  add_notes();
  for (const bool optimistic : {false, true}) {
    db.transact({.isolation = Isolation::read_committed, .optimistic = optimistic, .retries = 0}, [](Transaction& tx) {
      auto editor = tx.edit(tx.get<Note>(1));
      editor.set_title(editor.title() + *editor.body());
    });
  }
  desk::ShelfData copy = db.detach(db.get<desk::Shelf>(1));
  EXPECT_EQ(copy.notes.at(0).body, "first");
  copy.notes[1].body = "second";
  db.transact([&](Transaction& tx) { tx.merge(copy); });
  EXPECT_THAT(stored.rows("SELECT TITLE, BODY FROM NOTE ORDER BY ID"),
              ElementsAre("onefirstfirst|first", "two|second", "three|third"));

  copy = db.detach(db.get<desk::Shelf>(1));
  stored.sql("UPDATE NOTE SET BODY = 'newer' WHERE ID = 1");
  EXPECT_THROW(db.transact([&](Transaction& tx) { tx.merge(copy); }), Conflict);
  const Record unread{.mapped = &db.model().named("Note"),
                      .values = values_of(db.model().named("Note"), db.get<Note>(2).row())};
  EXPECT_THAT(error_of<Invalid>([&] { db.begin().insert_record(unread); }), HasSubstr("Note.body is lazy"));
}

TEST_P(ClassFeatures, ADefaultFilterHoldsForKeysQueriesAndRelationshipsUntilLifted) {
  add_notes();
  const auto check = [](Session& session) {
    for (int time = 0; time < 2; ++time) {
      const auto shelves = session.query<desk::Shelf>();
      const auto has_third = desk::ShelfFinder::notes.any(N::id == 3);
      EXPECT_EQ(session.query<Note>().unfiltered().where(N::id == 3).one()->shelf(session)->id(), 1);
      EXPECT_FALSE(session.find<Note>(3));
      EXPECT_TRUE(session.find<Note>(2));
      EXPECT_EQ(session.query<Note>().count(), 2U);
      EXPECT_THAT(ids_of(shelves.one()->notes(session)), ElementsAre(1, 2));
      EXPECT_FALSE(shelves.where(has_third).exists());
      const auto lifted = shelves.where(has_third).fetch(desk::ShelfFinder::notes).unfiltered().list();
      EXPECT_THAT(ids_of(lifted.fetched(lifted.front(), desk::ShelfFinder::notes)), ElementsAre(1, 2, 3));
    }
  };
  Database full = open_desk(CacheType::full);
  check(db);
  check(full);
  db.transact(check);
  ReadScope scope = full.borrow();
  EXPECT_FALSE(scope.find<Note>(3));
}

TEST_P(ClassFeatures, AHiddenRowIsEditedOnlyAsAnObjectAndGoesWithItsOwner) {
  add_notes();
  db.transact([](Transaction& tx) {
    EXPECT_THROW((void)tx.edit<Note>(3), NotFound);
    EXPECT_THROW((void)tx.edit_all<Note>(std::vector{1, 3}), NotFound);
    EXPECT_THROW(tx.remove<Note>(3), NotFound);
    EXPECT_EQ(tx.update_all(N::id > 0, N::title.to("seen")), 2U);
    tx.edit(*tx.query<Note>().unfiltered().where(N::id == 3).one()).set_binned(false);
    tx.edit_all<Note>(std::vector{1, 3}).front().set_binned(true);
    EXPECT_FALSE(tx.find<Note>(1));
  });
  EXPECT_EQ(db.get<Note>(3).title(), "three");
  EXPECT_FALSE(db.find<Note>(1));
  db.transact([](Transaction& tx) { tx.remove<desk::Shelf>(1); });
  EXPECT_THAT(stored.rows("SELECT ID FROM NOTE"), ElementsAre());
}

TEST_P(ClassFeatures, LinkingWritesTheRowsOfAManyToManyRelationship) {
  add_notes();
  const Note note = db.get<Note>(1);
  db.transact([&](Transaction& tx) {
    const desk::Label red = tx.insert(desk::LabelData{.id = 5}).object();
    const desk::Label blue = tx.insert(desk::LabelData{.id = 6}).object();
    EXPECT_TRUE(tx.link(note, N::labels, red));
    EXPECT_FALSE(tx.link(note, N::labels, red));
    EXPECT_TRUE(tx.link(blue, desk::LabelFinder::notes, note));
    EXPECT_THAT(error_of<Invalid>([&] { tx.link(*note.shelf(tx), desk::ShelfFinder::notes, note); }),
                HasSubstr("one link class"));
  });
  EXPECT_THAT(ids_of(note.labels(db)), ElementsAre(5, 6));
  db.transact([&](Transaction& tx) {
    EXPECT_TRUE(tx.unlink(note, N::labels, tx.get<desk::Label>(5)));
    EXPECT_FALSE(tx.unlink(note, N::labels, tx.get<desk::Label>(5)));
  });
  EXPECT_THAT(stored.rows("SELECT * FROM NOTE_LABEL"), ElementsAre("1|6|2"));
}

TEST_P(ClassFeatures, HooksChangeOrRefuseInserts) {
  db.before_insert<Note>([](Transaction&, desk::NoteData& note) {
    if (note.title.empty()) {
      throw Invalid("a note needs a title");
    }
    note.title += " on " + std::to_string(note.shelf_id.value_or(0));
  });
  add_notes();
  db.transact([](Transaction& tx) {
    EXPECT_THROW(tx.insert(desk::NoteData{.id = 4}), Invalid);
    tx.upsert(desk::NoteData{.id = 5, .title = "five"});
  });
  EXPECT_THAT(db.query<Note>().order_by(N::id).select(N::title).list(),
              ElementsAre("one on 1", "two on 1", "five on 0"));
}

TEST_P(ClassFeatures, AHookSeesEachUpdateOnceWithAllItsEdits) {
  add_chores(3);
  Texts seen;
  db.before_update<Chore>([&](Transaction& tx, desk::ChoreEditor& chore, const Chore& before) {
    seen.push_back(std::to_string(before.runs()) + ">" + std::to_string(chore.runs()));
    if (chore.runs() < 0) {
      throw Invalid("not negative");
    }
    chore.set_worker(static_cast<int>(tx.query<Chore>().where(C::runs == 0).count()));
    tx.merge(desk::LabelData{.id = chore.id()});
    EXPECT_THAT(error_of<Invalid>([&] { tx.sql("DELETE FROM LABEL").execute(); }), HasSubstr("inside a flush"));
  });
  db.transact([](Transaction& tx) {
    tx.edit<Chore>(1).set_runs(-1).set_runs(2);
    tx.edit<Chore>(2).set_runs(1).set_runs(0);
    EXPECT_EQ(tx.update_all(C::id == 3, C::runs.to(C::runs + 7)), 1U);
  });
  EXPECT_THAT(seen, ElementsAre("0>2", "0>7"));
  EXPECT_THAT(stored.rows("SELECT ID, WORKER FROM CHORE JOIN LABEL USING (ID) ORDER BY ID"), ElementsAre("1|3", "3|2"));
  db.transact([](Transaction& tx) {
    EXPECT_THROW(tx.nested([](Transaction& inner) { inner.edit<Chore>(1).set_runs(-5); }), Invalid);
  });
  EXPECT_THROW(db.transact([](Transaction& tx) { tx.edit<Chore>(1).set_runs(-5); }), Invalid);
  EXPECT_EQ(db.get<Chore>(1).runs(), 2);
}

TEST_P(ClassFeatures, AHookTurnsARemovalIntoAnEditOrRefusesIt) {
  add_notes();
  db.before_remove<Note>([](Transaction& tx, const Note& note) {
    tx.edit(note).set_binned(true);
    return Removal::skip;
  });
  db.before_remove<desk::Shelf>([](Transaction&, const desk::Shelf&) { throw Conflict("shelves stay"); });
  db.transact([](Transaction& tx) {
    tx.remove<Note>(1);
    tx.remove_all(N::id == 2);
    EXPECT_THROW(tx.remove<desk::Shelf>(1), Conflict);
  });
  EXPECT_EQ(db.query<Note>().count(), 0U);
  EXPECT_EQ(db.query<Note>().unfiltered().count(), 3U);
}

}  // namespace
}  // namespace attune::test
