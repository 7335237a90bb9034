#include <thread>

#include "tests/typed/service/desk.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Upserting : public Desk {
 protected:
  using Data = desk::MeterData;

  static auto adding() { return on_conflict(M::by_name).set(M::total.to(M::total + incoming(M::total))); }
  template <class... Rule>
  std::int64_t upsert(const Data& data, const Rule&... rule) {
    return db.transact([&](Transaction& tx) { return tx.upsert(data, rule...); });
  }
  Texts meters() const { return stored.rows("SELECT NAME, TOTAL, UNIT, VERSION FROM METER ORDER BY NAME"); }
};
ATTUNE_ON_BOTH_DATABASES(Upserting);

TEST_P(Upserting, DoesNothingOverwritesOrComputesAndGivesTheKey) {
  const std::int64_t id = upsert({.name = "a", .total = 1, .unit = "kg"}, on_conflict(M::by_name));
  EXPECT_EQ(db.get<Meter>(id).total(), 1);
  EXPECT_EQ(upsert({.name = "a", .total = 2}, on_conflict(M::by_name).do_nothing()), id);
  EXPECT_THAT(meters(), ElementsAre("a|1|kg|1"));
  EXPECT_EQ(upsert({.name = "a", .total = 3}, on_conflict("byName")), id);
  EXPECT_THAT(meters(), ElementsAre("a|3|kg|2"));
  EXPECT_EQ(upsert({.name = "a", .total = 4}, adding()), id);
  EXPECT_EQ(db.get<Meter>(id).total(), 7);
  EXPECT_EQ(upsert({.id = id, .name = "b", .total = 5}), id);
  EXPECT_NE(upsert({.name = "c"}), id);
  EXPECT_THAT(meters(), ElementsAre("b|5|kg|4", "c|0|pieces|1"));
}

TEST_P(Upserting, ManyAreOneStatementAndRepeatsTakeEffectInOrder) {
  std::vector<Data> many;
  for (int number = 150; number-- > 0;) {
    many.push_back({.name = std::to_string(number), .total = number});
  }
  upsert(many[70]);
  Numbers keys;
  const auto upsert_many = [&](const auto& rule) {
    keys = db.transact([&](Transaction& tx) { return tx.upsert_all(many, rule); });
  };
  EXPECT_THAT(sent_with("INSERT", [&] { upsert_many(adding()); }), ElementsAre(::testing::Field(&Sent::rows, 150)));
  for (std::size_t at = 0; at < many.size(); ++at) {
    EXPECT_EQ(db.get<Meter>(keys[at]).name(), many[at].name);
  }
  const Numbers first_keys = keys;
  upsert_many(on_conflict(M::by_name).do_nothing());
  EXPECT_EQ(keys, first_keys);

  many = {{.name = "x", .total = 1},
          {.name = "y", .total = 2},
          {.name = "x", .total = 3, .unit = "m"},
          {.name = "x", .total = 5}};
  upsert_many(on_conflict(M::by_name));
  EXPECT_THAT(keys, ElementsAre(keys[0], ::testing::Ne(keys[0]), keys[0], keys[0]));
  EXPECT_THAT(stored.rows("SELECT TOTAL, UNIT FROM METER WHERE NAME = 'x'"), ElementsAre("5|m"));
}

TEST_P(Upserting, NeverFailsUnderReadCommittedWithOrWithoutAHook) {
  for (const std::string name : {"plain", "hooked"}) {
    std::vector<std::jthread> writers;
    writers.reserve(4);
    for (int writer = 0; writer < 4; ++writer) {
      writers.emplace_back([&] {
        for (int turn = 0; turn < 25; ++turn) {
          db.transact({.isolation = Isolation::read_committed, .retries = 0}, [&](Transaction& tx) {
            tx.upsert(Data{.name = name + std::to_string(turn % 5), .total = 1}, adding());
          });
        }
      });
    }
    writers.clear();
    db.before_update<Meter>([](Transaction&, desk::MeterEditor& meter, const Meter&) { meter.set_unit("seen"); });
  }
  EXPECT_THAT(stored.rows("SELECT TOTAL, UNIT, count(*) FROM METER GROUP BY TOTAL, UNIT ORDER BY UNIT"),
              ElementsAre("20|pieces|5", "20|seen|5"));
}

TEST_P(Upserting, TakesAnIndexWithExpressionsAndAConditionByItsName) {
  stored.sql("CREATE UNIQUE INDEX live_title ON NOTE (SHELF_ID, lower(TITLE) DESC) WHERE NOT BINNED");
  add_notes();
  const auto key_for = [&](int id, const char* title, const auto& rule) {
    return db.transact(
        [&](Transaction& tx) { return tx.upsert(desk::NoteData{.id = id, .shelf_id = 1, .title = title}, rule); });
  };
  EXPECT_EQ(key_for(7, "TWO", on_conflict("live_title").do_nothing()), 2);
  EXPECT_EQ(db.get<Note>(2).title(), "two");
  EXPECT_EQ(key_for(7, "TWO", on_conflict("live_title")), 2);
  EXPECT_EQ(db.get<Note>(2).title(), "TWO");
  EXPECT_EQ(key_for(7, "three", on_conflict("live_title")), 7);
  EXPECT_THAT(error_of<Invalid>([&] { key_for(8, "", on_conflict("nothing")); }),
              HasSubstr("unique index named 'nothing'"));
}

TEST_P(Upserting, FollowsBufferedWritesAndIsSeenByEditors) {
  db.transact([](Transaction& tx) {
    auto chore = tx.insert(desk::ChoreData{.id = 1, .runs = 2});
    tx.upsert(desk::ChoreData{.id = 1, .runs = 3}, on_conflict().set(C::runs.to(C::runs * incoming(C::runs))));
    EXPECT_EQ(chore.runs(), 6);
    EXPECT_EQ(tx.upsert(desk::NoteLabelData{.note_id = 1, .label_id = 2, .kind = 3}, on_conflict().do_nothing()),
              std::tuple(1, 2, 3));
    EXPECT_THAT(error_of<Invalid>([&] { tx.upsert(desk::ShelfData{.id = 1, .notes = {{}}}); }),
                HasSubstr("with dependents"));
  });
}

}  // namespace
}  // namespace attune::test
