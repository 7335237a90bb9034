#include <absl/strings/str_replace.h>

#include "tests/cli/exec/project.hpp"

namespace attune::test {
namespace {

class HistoryCommand : public ExecProject {};
ATTUNE_ON_BOTH_DATABASES(HistoryCommand);

TEST_P(HistoryCommand, ItPrintsAndDrawsEveryVersionWithTextKeptAsText) {
  make_project({{"Rate", business_axis() + processing_axis() + id_column() + column("label", "String")},
                {"Plain", id_column()}});
  answers({transact("{'op':'insert','class':'Rate','values':{'id':1,'label':'<b>&\\u0007.'},'business':'2020-01-01'},"
                    "{'op':'insert','class':'Rate','values':{'id':2,'label':'other'},'business':'2020-01-01'}",
                    "'at':'2020-01-01',"),
           transact("{'op':'set','class':'Rate','key':{'id':1},'values':{'label':'later'},'business':'2020-02-01'}",
                    "'at':'2020-01-15',")});
  const std::string picture = folder.path() / "rate.svg";
  const Finished shown = run_attune({"history", "--config", config, "Rate", "id = 1", "--svg", picture});
  ASSERT_EQ(shown.status, 0) << shown.err;
  EXPECT_THAT(shown.out, AllOf(HasSubstr("later"), HasSubstr("2020-01-15"), ::testing::Not(HasSubstr("other"))));
  std::string svg = read_file(picture);
  EXPECT_THAT(svg,
              AllOf(HasSubstr("label = &lt;b&gt;&amp;\\u0007"), HasSubstr("Rate(id=1)"), HasSubstr(">2020-02-01<")));
  EXPECT_EQ(absl::StrReplaceAll({{"</rect>", ""}}, &svg), 3);

  EXPECT_EQ(run_attune({"history", "--config", config, "Rate", "id = 9"}).status, 1);
  EXPECT_THAT(run_attune({"history", "--config", config, "Plain", "id = 1"}).err, HasSubstr("keeps no history"));
  EXPECT_EQ(run_attune({"history", "--config", config, "Rate", "id = 1", "--svg", picture + "/x.svg"}).status, 2);
}

}  // namespace
}  // namespace attune::test
