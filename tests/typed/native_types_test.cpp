#include <fstream>

#include "attune/testing.hpp"
#include "attune/validate.hpp"
#include "native_model.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/typed/allocations.hpp"

namespace attune::test {
namespace {

class NativeTypes : public OnBothDatabases {
 protected:
  using Team = work::Team;
  using Task = work::Task;
  using Tags = std::vector<std::string>;

  Team inserted(const work::TeamData& data) {
    return db.transact([&](Transaction& tx) { return tx.insert(data).object(); });
  }

  testing::Sandbox sandbox{work::model(), {.dialect = GetParam()}};
  Database& db = *sandbox;
};
ATTUNE_ON_BOTH_DATABASES(NativeTypes);

TEST_P(NativeTypes, WhatAnInsertLeavesOutIsMadeByTheDatabaseAndReadBack) {
  EXPECT_THAT(validate(db, {.checks = {Check::table, Check::index, Check::nullable, Check::maxlength}}).findings,
              ::testing::IsEmpty());
  std::optional<Team> team;
  ATTUNE_EXPECT_QUERIES(db, 0, team = inserted({.title = "Blue"}));
  EXPECT_EQ(team->plan(), work::Plan::free);
  EXPECT_EQ(team->seats(), 10);
  EXPECT_EQ(team->title_length(), 4);
  EXPECT_EQ(team->settings(), JsonText{"{}"});
  EXPECT_LT(std::chrono::abs(team->founded() - now()), std::chrono::minutes(5));
  EXPECT_EQ(db.get<Team>(team->id()).founded(), team->founded());
  EXPECT_EQ(inserted({.title = "", .seats = std::nullopt}).seats(), std::nullopt);
  EXPECT_THAT([&] { inserted({.title = "", .seats = 0}); },
              ::testing::ThrowsMessage<Invalid>(::testing::HasSubstr("some_seats")));
}

TEST_P(NativeTypes, AComputedValueFollowsEachEditAndAMergeKeepsWhatIsLeftOut) {
  const Uuid id = inserted({.title = "Blue", .plan = work::Plan::metered, .seats = 3}).id();
  for (const Isolation isolation : {Isolation::serializable, Isolation::read_committed}) {
    db.transact({.isolation = isolation}, [&](Transaction& tx) {
      auto team = tx.edit<Team>(id);
      EXPECT_EQ(team.set_title("Yellow").set_settings(JsonText{R"({"a":  1})"}).title_length(), 6);
      EXPECT_EQ(team.set_title("Red").set_settings(JsonText{R"({"b":  [2]})"}).title_length(), 3);
    });
  }
  db.transact([&](Transaction& tx) { tx.merge(work::TeamData{.id = id, .title = "Green"}); });
  EXPECT_EQ(db.get<Team>(id).plan(), work::Plan::metered);
  EXPECT_EQ(db.get<Team>(id).seats(), 3);
  work::TeamData copy = db.detach(db.get<Team>(id));
  copy.seats.reset();
  db.transact([&](Transaction& tx) { tx.merge(copy); });
  EXPECT_EQ(db.get<Team>(id).seats(), std::nullopt);
  EXPECT_EQ(db.get<Team>(id).title_length(), 5);
}

TEST_P(NativeTypes, AStandInNeverHidesAnEditNorLeavesACacheStale) {
  const auto free_teams = [&] { return db.query<Team>().where(work::TeamFinder::plan == work::Plan::free).count(); };
  EXPECT_EQ(free_teams(), 0U);
  db.transact([&](Transaction& tx) {
    for (int number = 0; number < 50; ++number) {
      tx.insert(work::TeamData{.id = Uuid::version4(), .title = "Many"});
    }
  });
  EXPECT_EQ(free_teams(), 50U);
  const Uuid id = Uuid::version4();
  db.transact([&](Transaction& tx) {
    tx.insert(work::TeamData{.id = id, .title = "One"}).increment_seats(1);
    for (int number = 0; number < 50; ++number) {
      tx.insert(work::TaskData{.team_id = id});
    }
  });
  EXPECT_EQ(db.get<Team>(id).seats(), 11);
  EXPECT_EQ(db.get<Team>(id).tasks(db).size(), 50U);
}

TEST_P(NativeTypes, AreReadWrittenAndSearchedAsCppTypes) {
  using std::chrono::seconds, work::TaskFinder, work::TeamFinder, work::Urgency;
  const Team team =
      inserted({.title = "Blue",
                .plan = work::Plan::new_,
                .budget = work::Cents{250},
                .settings = JsonText{R"({"theme":{"name":"dark","size":2}})"},
                .tasks = {{.tags = Tags{"a", "b"}, .backoff = seconds(30), .urgency = Urgency::very_high}, {}}});
  const Task task = db.query<Task>().where(TaskFinder::tags.contains({"b"})).one().value();
  EXPECT_EQ(task.tags(), (Tags{"a", "b"}));
  EXPECT_EQ(task.backoff(), seconds(30));
  EXPECT_EQ(task.urgency(), Urgency::very_high);
  EXPECT_EQ(task.team(db)->budget(), work::Cents{250});
  EXPECT_EQ(db.query<Task>().order_by(TaskFinder::id).first()->id(), task.id());
  db.transact([&](Transaction& tx) { tx.edit(task).increment_backoff(seconds(1)).set_tags(Tags{"c"}); });
  EXPECT_EQ(db.query<Task>()
                .where(TaskFinder::backoff > seconds(30) && TaskFinder::tags.overlaps({"c", "d"}) &&
                       TaskFinder::urgency.in({Urgency::low, Urgency::very_high}) && TaskFinder::team_id == team.id())
                .count(),
            1U);
  EXPECT_EQ(db.query<Team>()
                .where(TeamFinder::settings.contains({R"({"theme":{}})"}) && TeamFinder::budget > work::Cents{1} &&
                       TeamFinder::settings.number_at("theme.size") == 2)
                .select(TeamFinder::settings.text_at("theme.name"), TeamFinder::plan)
                .list(),
            (std::vector{std::tuple(std::optional<std::string>("dark"), work::Plan::new_)}));
  const Uuid id = team.id();
  EXPECT_EQ(db.get<Team>(id).plan(), work::Plan::new_);
  const std::size_t allocations = allocations_of_this_thread();
  const Uuid found = db.get<Team>(id).id();
  EXPECT_EQ(allocations_of_this_thread(), allocations);
  EXPECT_EQ(found, id);
  sandbox.run_sql(std::string(GetParam() == Dialect::sqlite ? "pragma foreign_keys = on;" : "") + "delete from TEAM");
  EXPECT_EQ(db.query<Task>().bypass_cache().count(), 0U);
}

TEST_P(NativeTypes, ASandboxTakesTheApplicationsOwnSchema) {
  const TempFolder folder;
  const std::filesystem::path file = folder.path() / "schema.sql";
  std::ofstream(file) << "create table TASK (ID uuid primary key, TEAM_ID uuid, TAGS text, BACKOFF int, URGENCY int, "
                         "NOTE text default 'own');";
  const testing::Sandbox from_file(work::model(),
                                   {.dialect = GetParam(), .foreign_keys = false, .schema_files = {file}});
  EXPECT_NO_THROW(from_file.run_sql("select NOTE from TASK"));

  const TestDatabase original(GetParam());
  original.sql("create table KEPT (ID int)");
  const std::string& url = original.url();
  const std::string name =
      GetParam() == Dialect::sqlite ? url.substr(url.find(':') + 1) : original.rows("select current_database()")[0];
  const testing::Sandbox copied(work::model(), {.dialect = GetParam(), .template_database = name});
  EXPECT_NO_THROW(copied.run_sql("insert into KEPT select count(*) from TEAM"));
  EXPECT_EQ(original.rows("select count(*) from KEPT"), std::vector<std::string>{"0"});
  EXPECT_THAT(
      [&] { testing::Sandbox(work::model(), {.dialect = GetParam(), .schema_files = {folder.path() / "none.sql"}}); },
      ::testing::ThrowsMessage<Invalid>(::testing::HasSubstr("none.sql")));
}

}  // namespace
}  // namespace attune::test
