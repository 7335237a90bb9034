// Sources in a column, and sessions that are bound to one.
#include "tests/support/cache_checks.hpp"
#include "tests/support/site.hpp"
#include "tests/typed/service/desk.hpp"

namespace attune::test {
namespace {

using desk::Board;
using desk::Card;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using B = desk::BoardFinder;
using K = desk::CardFinder;

class Tenants : public Desk {
 protected:
  // Both have the board 1, with the cards 1 and 2.
  void add_boards() {
    for (const int points : {10, 20}) {
      db.bound_to(points == 10 ? "acme" : "it's").transact([&](auto& tx) {
        tx.insert(desk::BoardData{
            .id = 1, .name = "main", .cards = {{.id = 1, .points = points}, {.id = 2, .points = points + 1}}});
      });
    }
    await_feed();
  }
  static Numbers points_of(const List<Card>& cards) {
    Numbers points;
    std::ranges::transform(cards, std::back_inserter(points), &Card::points);
    return points;
  }
  // Unlike the reads of the database, these leave out a full cache's work in the background.
  std::uint64_t misses() {
    std::uint64_t all = 0;
    for (const ClassStats& of_class : db.stats().classes) {
      all += of_class.misses;
    }
    return all;
  }
  Texts cards() const { return stored.rows("SELECT TENANT, ID, POINTS FROM CARD ORDER BY 1, 2"); }
};
ATTUNE_ON_BOTH_DATABASES(Tenants);

TEST_P(Tenants, EveryReadIsLimitedToItsSource) {
  add_boards();
  const auto check = [](Session& session) {
    for (int time = 0; time < 2; ++time) {
      EXPECT_EQ(session.get<Card>(source("acme"), 1).points(), 10);
      EXPECT_EQ(session.get<Card>(source("it's"), 1).board(session)->tenant(), "it's");
      EXPECT_FALSE(session.find<Card>(source("nobody"), 1));
      EXPECT_THAT(points_of(session.find(B::by_name, source("it's"), "main")->cards(session)), ElementsAre(20, 21));
      EXPECT_EQ(session.query<Card>(source("acme")).select(K::points.sum()).one(), 21);
      EXPECT_FALSE(session.query<Board>(source("acme")).where(B::cards.any(K::points == 20)).exists());
      EXPECT_EQ(session.query<Board>().all_sources().where(B::cards.any(K::points == 20)).one()->tenant(), "it's");
      EXPECT_THAT(points_of(session.query<Card>().sources({"it's", "acme"}).order_by(K::points.desc()).limit(3).list()),
                  ElementsAre(21, 20, 11));
      EXPECT_EQ(session.query<Card>().sources(Texts()).select(count()).one(), 0);
      EXPECT_THAT(error_of<Invalid>([&] { (void)session.query<Card>().list(); }),
                  HasSubstr("its source attribute 'tenant'"));
    }
  };
  Database full = open_desk(CacheType::full);
  Database none = open_desk(CacheType::none);
  check(db);
  check(full);
  check(none);
  db.transact(check);
  EXPECT_TRUE(db.if_cached([](Database& cached) { return cached.find<Card>(source("acme"), 1); }));
  EXPECT_THAT(db.audit().mismatches, ElementsAre());
}

TEST_P(Tenants, AQueryOverAllSourcesAsksEachTableOnce) {
  add_boards();
  const auto read = [&] {
    const auto boards = db.query<Board>().all_sources().order_by(B::tenant).fetch(B::cards).list();
    EXPECT_THAT(points_of(boards.fetched(boards.back(), B::cards)), ElementsAre(20, 21));
  };
  EXPECT_EQ(reads_made(db, read), 2U);
}

TEST_P(Tenants, OneSourcesWritesNeitherTouchAnothersRowsNorCostItsCache) {
  add_boards();
  auto other = db.bound_to("it's");
  const auto read = [&] {
    EXPECT_EQ(other.get<Card>(1).points(), 20);
    EXPECT_EQ(other.query<Card>().where(K::points > 0).count(), 2U);
    EXPECT_EQ(other.get<Board>(1).cards(other).size(), 2U);
    EXPECT_EQ(other.query<Board>().where(B::cards.any(K::points > 20)).list().size(), 1U);
  };
  read();
  db.bound_to("acme").transact([](auto& tx) {
    tx.template edit<Card>(1).increment_points(5);
    tx.template edit_all<Card>(std::vector{2}).front().increment_points(1);
    EXPECT_EQ(tx.update_all(K::points > 0, K::points.to(K::points * 2)), 2U);
    EXPECT_EQ(tx.upsert(desk::BoardData{.id = 9, .name = "main"}, on_conflict(B::by_name)), 1);
    tx.upsert(desk::CardData{.id = 1, .board_id = 1, .points = 1},
              on_conflict().set(K::points.to(K::points + incoming(K::points))));
    EXPECT_THAT(error_of<Invalid>([&] { tx.insert(desk::CardData{.tenant = "it's", .id = 7}); }),
                HasSubstr("bound to the source acme"));
  });
  EXPECT_THAT(cards(), ElementsAre("acme|1|31", "acme|2|24", "it's|1|20", "it's|2|21"));
  db.bound_to("acme").transact([](BoundTransaction<std::string>& tx) { tx.remove<Board>(1); });
  await_feed();
  EXPECT_EQ(reads_made(db, read), 0U);
  EXPECT_THAT(cards(), ElementsAre("it's|1|20", "it's|2|21"));
  EXPECT_THAT(
      error_of<Invalid>([&] {
        db.transact([](Transaction& tx) { tx.insert(desk::CardData{.tenant = "acme", .id = 1, .board_id = 1}); });
      }),
      ::testing::ContainsRegex("foreign key|FOREIGN KEY"));
}

TEST_P(Tenants, OneSourcesBulkWriteCostsAnothersCacheNothing) {
  add_boards();
  int points = 21;
  for (const CacheType type : {CacheType::partial, CacheType::full}) {
    db = open_desk(type);
    auto acme = db.bound_to("acme");
    auto other = db.bound_to("it's");
    const auto read_other = [&] {
      EXPECT_EQ(other.get<Card>(1).points(), 20);
      EXPECT_EQ(other.query<Card>().where(K::points > 0).count(), 2U);
      EXPECT_EQ(other.get<Board>(1).cards(other).size(), 2U);
      EXPECT_EQ(other.query<Board>().where(B::cards.any(K::points > 20)).list().size(), 1U);
    };
    const auto check_after_write = [&](std::size_t cards) {
      const std::uint64_t before = misses();
      read_other();
      EXPECT_EQ(misses(), before);
      EXPECT_EQ(acme.get<Card>(2).points(), points);
      EXPECT_EQ(acme.find<Card>(3000).has_value(), cards > 2);
      EXPECT_EQ(acme.get<Board>(1).cards(acme).size(), cards);
      EXPECT_EQ(acme.query<Card>().order_by(K::id.desc()).limit(1).list().front().id(), static_cast<int>(cards));
      EXPECT_EQ(acme.query<Board>().where(B::cards.any(K::id > 2)).exists(), cards > 2);
      EXPECT_EQ(db.query<Card>().all_sources().count(), cards + 2);
      EXPECT_EQ(db.query<Card>().all_sources().where(K::board_id == 1).list().size(), cards + 2);
    };
    acme.transact([&](auto& tx) { tx.template edit<Card>(2).set_points(points); });
    await_feed();
    read_other();
    check_after_write(2);

    acme.transact([](auto& tx) {
      for (int id = 3; id <= 3000; ++id) {
        tx.insert(desk::CardData{.id = id, .board_id = 1});
      }
    });
    check_after_write(3000);
    stored.sql("UPDATE CARD SET POINTS = POINTS + 1 WHERE TENANT = 'acme'");
    ++points;
    await_feed();
    check_after_write(3000);
    stored.sql("DELETE FROM CARD WHERE TENANT = 'acme' AND ID > 2");
    await_feed();
    check_after_write(2);
    if (int absent = 5000; type == CacheType::full) {
      EXPECT_TRUE(eventually([&] { return reads_made(db, [&] { (void)acme.find<Card>(++absent); }) == 0; }));
    }
    EXPECT_THAT(db.audit().mismatches, ElementsAre());
  }
}

TEST_P(Tenants, ABulkWriteIsToldAsMissedForItsSourceAndItsRowsAreReadAgainTogether) {
  add_boards();
  stored.sql(R"(WITH RECURSIVE ids(n) AS (SELECT 3 UNION ALL SELECT n + 1 FROM ids WHERE n < 3000)
                INSERT INTO CARD SELECT 'acme', n, 1, 0 FROM ids)");
  await_feed();
  const auto expect_points = [&](int points) {
    for (int id = 1; id <= 300; ++id) {
      EXPECT_EQ(db.get<Card>(source("acme"), id + 2).points(), points);
    }
  };
  expect_points(0);
  std::atomic<bool> was_told = false;
  const Subscription told = db.subscribe<Card>([&](const ChangeEvent& event) {
    was_told = event.kind == ChangeEvent::Kind::missed && event.source == Value("acme") && event.key.empty();
  });
  stored.sql("UPDATE CARD SET POINTS = 7 WHERE TENANT = 'acme'");
  ASSERT_TRUE(eventually([&] { return was_told.load(); }));
  EXPECT_LE(reads_made(db, [&] { expect_points(7); }), 5U);
}

TEST_P(Tenants, WithoutALogABulkInsertSparesTheOthersToo) {
  const TestDatabase unlogged(GetParam());
  Options options = options_for(unlogged.url());
  options.mode = Mode::local;
  Database local = init_and_open(options, desk::model());
  const Uuid busy = Uuid::version4();
  const Uuid quiet = Uuid::version4();
  const auto count_of = [&](Uuid owner) { return local.query<desk::Badge>(source(owner)).count(); };
  EXPECT_EQ(count_of(busy) + count_of(quiet), 0U);
  local.transact([&](Transaction& tx) {
    for (int badge = 0; badge < 1500; ++badge) {
      tx.insert(desk::BadgeData{.owner = badge < 1000 ? Uuid::version4() : busy, .title = "one of many"});
    }
  });
  EXPECT_EQ(reads_made(local, [&] { EXPECT_EQ(count_of(quiet), 0U); }), 0U);
  EXPECT_EQ(count_of(busy), 500U);
}

TEST_P(Tenants, AnIndexThatIsUniqueWithoutTheSourceNeverGivesAwayAnothersRow) {
  stored.sql("CREATE UNIQUE INDEX card_id ON CARD (ID)");
  const auto put = [&](const char* tenant, int points) {
    db.bound_to(tenant).transact([&](auto& tx) {
      tx.upsert(desk::BoardData{.id = 1, .name = "main"});
      tx.upsert(desk::CardData{.id = 1, .board_id = 1, .points = points});
    });
  };
  put("acme", 1);
  put("acme", 2);
  EXPECT_THAT(error_of<Conflict>([&] { put("other", 3); }), HasSubstr("belongs to another source"));
  EXPECT_THAT(cards(), ElementsAre("acme|1|2"));
}

TEST_P(Tenants, AUuidSourceGoesWithAnIdentityAndIsToldToListeners) {
  const Uuid owner = Uuid::version4();
  std::atomic<bool> was_told = false;
  const Subscription told = db.subscribe<desk::Badge>([&](const ChangeEvent& event) {
    was_told = was_told || (event.source == Value(owner.to_string()) && event.key == Tuple{Value(std::int64_t{1})});
  });
  auto own = db.bound_to(owner);
  const auto id = own.transact([](auto& tx) { return tx.insert(desk::BadgeData{.title = "first"}).id(); });
  EXPECT_EQ(own.get<desk::Badge>(id).owner(), owner);
  EXPECT_FALSE(db.find<desk::Badge>(source(Uuid::version4()), id));
  EXPECT_TRUE(eventually([&] { return was_told.load(); }));
}

TEST(BoundSessions, SetTheirVariableForRowSecurityAndLeaveNothingOnTheConnection) {
  const TestDatabase stored(Dialect::postgres);
  init(options_for(stored.url()), desk::model());
  const std::string role = "tenant_" + Uuid::version4().to_string().substr(0, 8);
  stored.sql("CREATE ROLE " + role + R"( LOGIN; GRANT ALL ON BOARD, CARD, CHORE TO PUBLIC;
      ALTER TABLE BOARD ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON BOARD USING (TENANT = current_setting('app.tenant', true));
      INSERT INTO BOARD VALUES ('it''s', 1, 'theirs'))");
  Options options = options_for(as_role(stored.url(), role));
  options.managers.front().shards.pool.max_connections = 1;
  Database db = open(options, desk::model());
  auto acme = db.bound_to("acme", "app.tenant");
  acme.transact([](auto& tx) { tx.insert(desk::BoardData{.id = 1, .name = "ours", .cards = {{.id = 1}}}); });
  EXPECT_EQ(acme.get<Card>(1).board(acme)->name(), "ours");
  EXPECT_EQ(acme.detach(acme.get<Board>(1)).cards.size(), 1U);
  EXPECT_EQ(db.bound_to("it's", "app.tenant").query<Board>().one()->name(), "theirs");
  EXPECT_THAT(acme.sql("SELECT NAME FROM BOARD").list<std::string>(), ElementsAre("ours"));
  EXPECT_EQ(std::ranges::distance(acme.query<Board>().cursor()), 1);
  EXPECT_EQ(db.query<Board>().all_sources().count(), 0U);
  EXPECT_TRUE(eventually([&] { return reads_made(db, [&] { (void)acme.get<Card>(1); }) == 0; }));
  EXPECT_THAT(error_of<Invalid>([&] { db.bound_to("acme", "role"); }), HasSubstr("no name for a variable"));
}

}  // namespace
}  // namespace attune::test
