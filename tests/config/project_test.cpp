#include "cli/common/project.hpp"

#include "attune/open.hpp"
#include "tests/config/matchers.hpp"
#include "tests/config/reading.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

TEST(CommandProjects, PrintEachWarningOnceAndNeedOnlyTheConstantsOfClassesInUse) {
  const TempFolder folder;
  write_model(
      folder,
      {{"Port", id_key + "<UpdateListener>a.B</UpdateListener>"},
       {"Toll",
        id_key + "<AsOfAttribute name='day' fromColumnName='F' toColumnName='T' infinityDate='[a.End.get()]'/>"}});
  const auto runtime = folder.write("runtime.xml", R"(<MithraRuntime><Model classList="ClassList.xml"/>
      <ConnectionManager cacheType="full"><Property name="url" value="sqlite:port.db"/><Pool create="true"/></ConnectionManager></MithraRuntime>)");

  ::testing::internal::CaptureStderr();
  const cli::Project project = cli::read_project(runtime);
  EXPECT_THAT(::testing::internal::GetCapturedStderr(),
              ::testing::MatchesRegex("[^\n]*Port.xml:1: warning: the update listener[^\n]*\n"));
  EXPECT_THAT(project.options.warnings, ::testing::IsEmpty());

  connect(project.options.managers.at(0).shards.unsharded.url, {.create = true})
      ->execute_script("CREATE TABLE PORT (ID INTEGER PRIMARY KEY)");
  Database db = cli::open_uncached(project);
  EXPECT_EQ(rows_where(db, "Port").list.size(), 0U);
  connect("sqlite:" + (folder.path() / "port.db").string())->execute_script("INSERT INTO PORT VALUES (1)");
  EXPECT_EQ(rows_where(db, "Port").list.size(), 1U);
  EXPECT_THAT(error_of<Invalid>([&] { rows_where(db, "Toll", "day = '2020-01-01'"); }),
              ::testing::HasSubstr("<Constant java=\"a.End.get()\""));
}

}  // namespace
}  // namespace attune::test
