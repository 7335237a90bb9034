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

}  // namespace
}  // namespace attune::test
