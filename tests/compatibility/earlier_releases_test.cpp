#include <set>
#include <tuple>

#include "tests/compatibility/recorded_database.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

std::set<std::string> recorded_releases() {
  std::set<std::string> releases;
  for (const auto& file : std::filesystem::directory_iterator(ATTUNE_COMPATIBILITY "/recordings")) {
    const std::string name = file.path().filename();
    releases.insert(name.substr(0, name.rfind('-')));
  }
  return releases;
}

class EarlierRelease : public ::testing::TestWithParam<std::tuple<Dialect, std::string>> {
 protected:
  Dialect dialect = std::get<Dialect>(GetParam());
  RecordedDatabase database{dialect, std::get<std::string>(GetParam())};
};

std::string release_label(const ::testing::TestParamInfo<EarlierRelease::ParamType>& info) {
  const auto& [dialect, release] = info.param;
  return dialect_label({dialect, info.index}) + "_" + absl::StrReplaceAll(release, {{".", "_"}});
}

INSTANTIATE_TEST_SUITE_P(On, EarlierRelease,
                         ::testing::Combine(::testing::Values(Dialect::sqlite, Dialect::postgres),
                                            ::testing::ValuesIn(recorded_releases())),
                         release_label);

TEST(Recordings, IncludeThisRelease) {
  std::string version = run_attune({"--version"}).out;
  version = absl::StrReplaceAll(version, {{"attune ", ""}, {"\n", ""}});
  EXPECT_THAT(recorded_releases(), ::testing::Contains(version)) << "run scripts/record-databases";
}

TEST_P(EarlierRelease, NeedsNoMending) {
  const Finished checked = run(database.command("attune", {"validate", "all"}));
  EXPECT_EQ(checked.status, 0) << checked.out << checked.err
                               << "If this version is not released yet, run scripts/record-databases.";
}

TEST_P(EarlierRelease, RowsMeanTheSame) {
  RecordedClient client(database);
  EXPECT_EQ(client.find("Tenant", "id = 100"), "{`ok`:true,`rows`:[{`id`:100,`name`:`Zoë O'Neil`}]}");
  EXPECT_EQ(client.find("Reading", "estimated = true"),
            R"({`ok`:true,`rows`:[{`meter`:`it's (a, \`b\`)`,`taken`:`2024-02-03T04:05:06.789Z`,`estimated`:true,)"
            "`seal`:`00FF`,`units`:0.1,`due`:`2024-03-01`,`opens`:`08:30:00`}]}");
  EXPECT_EQ(client.find("Contract", "businessDate = '2025-06-01'"),
            "{`ok`:true,`rows`:[{`id`:1,`rent`:`900.50`,`businessDateFrom`:`2024-01-01T00:00:00Z`,"
            "`businessDateTo`:`9999-12-01T23:59:00Z`,`processingDateFrom`:`2024-01-02T00:00:00Z`,"
            "`processingDateTo`:`9999-12-01T23:59:00Z`}]}");
}

TEST_P(EarlierRelease, SequencesGoOnPastKeysWhoseRowsAreGone) {
  RecordedClient client(database);
  EXPECT_EQ(client.add_tenant(), "{`ok`:true,`keys`:[{`id`:130}]}");
  EXPECT_EQ(client.transact("{`op`:`insert`,`class`:`Contract`,`values`:{`rent`:`5`},`business`:`2025-01-01`}"),
            "{`ok`:true,`keys`:[{`id`:3}]}");
}

TEST_P(EarlierRelease, ADraftHoldsItsKeysUntilItIsApproved) {
  RecordedClient client(database);
  EXPECT_THAT(client.ask("{`op`:`draft_list`}"),
              AllOf(HasSubstr("`name`:`rise`,`owner`:`manager`,`state`:`open`"), HasSubstr("`note`:`index-linked`")));
  EXPECT_THAT(client.transact("{`op`:`delete`,`class`:`Tenant`,`key`:{`id`:110}}"), HasSubstr("held by the draft"));

  EXPECT_THAT(client.ask("{`op`:`draft_commit`,`draft`:`rise`,`owner`:`manager`}"), HasSubstr("`ok`:true"));
  EXPECT_THAT(client.find("Tenant", "id = 110"), HasSubstr("Corner Café"));
  EXPECT_THAT(client.find("Contract", "businessDate = '2024-12-31'"), HasSubstr("`900.50`"));
  EXPECT_THAT(client.find("Contract", "businessDate = '2025-01-01'"), HasSubstr("`940.50`"));
}

TEST_P(EarlierRelease, ACacheFollowsAnOutsideWriteThroughTheStoredTriggers) {
  RecordedClient client(database);
  const auto is_called = [&](const char* name) { return client.find("Tenant", "id = 100").ends_with(name); };
  ASSERT_TRUE(eventually([&] { return is_called("O'Neil`}]}") && client.has_had_a_hit(); })) << client.errors();
  database.sql("UPDATE tenant SET name = 'Renamed' WHERE id = 100");
  EXPECT_TRUE(eventually([&] { return is_called("`Renamed`}]}"); }));
}

TEST_P(EarlierRelease, InitUpgradesItUnderARunningProcess) {
  RecordedClient client(database);
  const auto is_cached_as = [&](const std::string& name) {
    const std::string stats = client.ask("{`op`:`stats`}");
    const std::string reads = stats.substr(stats.find("`database_reads`"));
    return client.find("Tenant", "id = 100").ends_with(name + "`}]}") && client.ask("{`op`:`stats`}").ends_with(reads);
  };
  ASSERT_TRUE(eventually([&] { return is_cached_as("O'Neil"); })) << client.errors();
  const Finished init = run(database.command("attune", {"init"}));
  ASSERT_EQ(init.status, 0) << init.err;
  EXPECT_THAT(init.out, HasSubstr("operations.md"));
  database.sql("UPDATE tenant SET name = 'Renamed' WHERE id = 100");
  EXPECT_TRUE(eventually([&] { return is_cached_as("Renamed"); })) << client.errors();
  const Finished checked = run(database.command("attune", {"validate", "capture"}));
  EXPECT_THAT(checked.out + checked.err, ::testing::Not(HasSubstr("[capture]")));
  EXPECT_THAT(run(database.command("attune", {"init", "--print"})).out, ::testing::Not(HasSubstr("attune_capture")));
}

TEST_P(EarlierRelease, OldAndNewLogEntriesNameTheirKeys) {
  Process watch(database.command("attune", {"watch"}));
  ASSERT_TRUE(eventually([&] { return watch.errors().ends_with("watching\n"); })) << watch.errors();
  // A reader starts at the end of the log, so the old entries are moved there.
  database.sql(dialect == Dialect::postgres
                   ? "UPDATE attune_capture.log SET xid = pg_current_xact_id()"
                   : "INSERT INTO attune_capture_log (table_name, columns, old_values, new_values) "
                     "SELECT table_name, columns, old_values, new_values FROM attune_capture_log");
  database.sql("DELETE FROM tenant WHERE id = 100");
  std::set<std::string> awaited{
      "inserted Tenant id=110", "removed Tenant id=120", "removed Tenant id=100",
      R"line(inserted Reading meter="it's (a, \"b\")" taken="2024-02-03T04:05:06.789Z" estimated=true seal="00FF")line"};
  while (!awaited.empty()) {
    SCOPED_TRACE("awaiting " + *awaited.begin());
    ASSERT_NO_THROW(awaited.erase(watch.read_line().value()));
  }
}

}  // namespace
}  // namespace attune::test
