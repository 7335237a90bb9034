#include <algorithm>
#include <list>

#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace attune::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

std::string output_of(const std::vector<std::string>& command) {
  const Finished finished = run(command);
  EXPECT_EQ(finished.status, 0) << finished.err;
  return finished.out;
}

TEST(Quickstart, RunsInAnEmptyFolderAndAgain) {
  const TempFolder folder;
  for (int time = 0; time < 2; ++time) {
    EXPECT_EQ(output_of({"/usr/bin/env", "--chdir", folder.path(), program("quickstart")}),
              "Kettle is product 1\nTeapot is running out: 2 left\n");
  }
}

class Examples : public OnBothDatabases {
 protected:
  TestDatabase database{GetParam()};
};
ATTUNE_ON_BOTH_DATABASES(Examples);

TEST_P(Examples, ExpensesChangesNothingWhenTheCheckRefusesAReport) {
  const std::string shown = output_of({program("expenses"), database.url()});
  EXPECT_THAT(shown, HasSubstr("refused: the trip is open, not reported"));
  EXPECT_THAT(shown,
              ContainsRegex("total_below_100[^\n]*\n  Ada's trip to Turin is open, with no report\nReporting 99"));
  EXPECT_THAT(shown, HasSubstr("is reported, with a report of 99.99\nClosing\n  Ada's trip to Turin is closed"));
  EXPECT_THAT(database.rows("SELECT TOTAL FROM REPORT"), ::testing::ElementsAre("99.99"));
}

TEST_P(Examples, InvoicesShowsADraftOnlyOnceAnotherProcessHasApprovedIt) {
  const auto step = [&](const std::string& name) { return output_of({program("invoices"), name, database.url()}); };
  const std::string first = "Invoice 1 for Ada, London, Turin\n  Fitting 80.00 (2 h)\n  Gear 12.50 (300 g)\n";
  const std::string second = "Invoice 2 for Ada, London, Turin\n  Crank 30.25 (900 g)\n";
  step("prepare");
  EXPECT_EQ(step("report"), first + "Total of 1 goods: 12.50\nTotal of 1 service: 80.00\n");
  EXPECT_EQ(step("approve"), second + "Approved\n");
  EXPECT_EQ(step("report"), first + second + "Total of 2 goods: 42.75\nTotal of 1 service: 80.00\n");
}

TEST_P(Examples, JobsRunsEachJobOnceAmongSeveralProcessesWithoutARetry) {
  std::list<Process> services;
  const auto ask = [](Process& service, const std::string& line) {
    service.write(line + "\n");
    return service.read_line().value_or(service.errors());
  };
  for (const char* name : {"ant", "bee", "cat", "doe"}) {
    EXPECT_EQ(ask(services.emplace_back(std::vector<std::string>{program("jobs"), database.url(), name}), "usage t0"),
              "no such tenant");
  }
  std::string commands;
  for (int job = 0; job < 50; ++job) {
    commands += "submit t" + std::to_string(job % 2) + " it's " + std::string(job % 2 + 1, 'x') + "\n";
  }
  std::ranges::for_each(services, [&](const Process& service) { service.write(commands + "work\n"); });
  int ran = 0;
  for (Process& service : services) {
    for (int job = 0; job < 50; ++job) {
      ASSERT_EQ(service.read_line(), "queued");
    }
    const std::string reply = service.read_line().value_or("");
    ASSERT_THAT(reply, ::testing::StartsWith("ran "));
    ran += std::stoi(reply.substr(4));
  }
  EXPECT_EQ(ran, 200);
  for (Process& service : services) {
    EXPECT_TRUE(eventually([&] { return ask(service, "usage t0") == "t0: 600 characters 100 jobs"; }));
    EXPECT_THAT(ask(service, "submit t1 " + std::string(201, 'x')), HasSubstr("refused Job: Job.text"));
    service.write("explain\nmetrics\n");
    service.close_input();
    EXPECT_THAT(service.read_rest(),
                ::testing::AllOf(HasSubstr("depends on: the rows of Job with worker is null"),
                                 HasSubstr("attune_retries_total 0\n"), ContainsRegex("jobs_statements_total [1-9]")));
    EXPECT_EQ(service.wait(), 0);
  }
}

}  // namespace
}  // namespace attune::test
