#include "attune/open.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/ostream_sink.h>

#include <sstream>

#include "attune/init.hpp"
#include "tests/config/matchers.hpp"
#include "tests/config/reading.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

std::shared_ptr<const Model> family_model() {
  const auto child = [](const std::string& name, const std::string& parent) {
    return xml_file("MithraObject", name,
                    "<SuperClass name='" + parent + "' generated='true'/><DefaultTable>" + name + "</DefaultTable>");
  };
  return read_mappings(std::vector{keyed_class("Port"), keyed_class("Vessel", "", "superClassType='table-per-class'"),
                                   child("Barge", "Vessel"), child("Tug", "Vessel"),
                                   xml_file("MithraObject", "Fee", id_key, "superClassType='table-per-subclass'"),
                                   child("Toll", "Fee"), child("Levy", "Fee")});
}

ConnectionManager manager_of(const std::string& file, const Strings& classes) {
  ConnectionManager manager{.shards = {.unsharded = {"sqlite:/" + file}}};
  for (const std::string& name : classes) {
    manager.classes.push_back({.name = name, .options = {.cache = CacheType::full}});
  }
  return manager;
}

// For each class, the one-letter name of its database, or "-".
std::string databases_of(const std::vector<ConnectionManager>& managers) {
  std::string letters;
  for (const ClassSettings& each : make_settings({.managers = managers}, *family_model()).classes) {
    letters += each.router ? each.router->route({}).database->name().back() : '-';
  }
  return letters;
}

TEST(Routing, UnlistedClassesFollowTheirHierarchyOrTheManagerThatListsNone) {
  EXPECT_EQ(databases_of({manager_of("a", {"Port"})}), "a------");
  EXPECT_EQ(databases_of({manager_of("r", {}), manager_of("a", {"port.Tug"})}), "raaarrr");
  EXPECT_EQ(databases_of({manager_of("a", {"Fee"})}), "----aaa");
  EXPECT_EQ(databases_of({manager_of("a", {"Toll", "Levy"})}), "----aaa");
  EXPECT_EQ(databases_of({manager_of("a", {"Toll"}), manager_of("b", {"Levy"})}), "-----ab");
}

TEST(Routing, AHierarchyThatSharesRowsCannotBeSplit) {
  EXPECT_THAT(problems_of([] { databases_of({manager_of("a", {"Barge"}), manager_of("b", {"Tug"})}); }),
              is_problem("", "one hierarchy"));
  EXPECT_THAT(problems_of([] { databases_of({manager_of("a", {"Fee"}), manager_of("b", {"Toll"})}); }),
              is_problem("", "as its subclass Toll"));
}

TEST(Routing, ManagersOfOneDatabaseShareItsPoolAndOnlyServersMakeARelay) {
  Options options{.url = "sqlite:/a", .managers = {manager_of("a", {"Port"})}};
  const Settings settings = make_settings(options, *family_model());
  EXPECT_EQ(settings.classes[0].router->route({}).database, settings.classes[1].router->route({}).database);
  EXPECT_EQ(settings.classes[0].options.cache, CacheType::full);
  EXPECT_EQ(settings.classes[1].options.cache, CacheType::partial);
  EXPECT_EQ(settings.relay, nullptr);
  options.notify.servers = {"127.0.0.1:7411"};
  EXPECT_NE(make_settings(options, *family_model()).relay, nullptr);
}

TEST(Opening, AsksAtOnceForTheConstantsOfRoutedClasses) {
  const auto model = read_mappings(std::vector{
      keyed_class("Port"), keyed_class("Toll", axis_xml("day", "defaultIfNotSpecified='[a.Dates.today()]'"))});
  Options options = options_for("sqlite::memory:", CacheType::none);
  EXPECT_THAT(problems_of([&] { open(options, model); }),
              is_problem("Toll.xml:2:", "<Constant java=\"a.Dates.today()\""));
  options.constants["a.Dates.today()"] = "soon";
  EXPECT_THAT(problems_of([&] { open(options, model); }), is_problem("Toll.xml:2:", "soon"));
  options.managers[0].classes = {{.name = "Port", .options = {.cache = CacheType::none}}};
  EXPECT_THAT(problems_of([&] { open(options, model); }), ::testing::IsEmpty());
}

TEST(Opening, KeepsPureObjectsInMemoryThatNoOtherDatabaseSees) {
  const auto model = read_mappings(std::vector{
      xml_file("MithraPureObject", "Memo",
               "<Attribute name='id' javaType='int' primaryKey='true'/><Attribute name='order' javaType='String'/>",
               "objectType='transactional'")});
  Database one = open(Options(), model);
  Database other = open(Options(), model);

  one.transact([&](Transaction& transaction) {
    transaction.insert_record({.mapped = &model->named("Memo"), .values = {std::int64_t{1}, std::string(" kept ")}});
  });

  EXPECT_EQ(show(*model, rows_where(one, "Memo", "order contains 'kept'").list, {"id", "order"}), Strings{"1| kept "});
  EXPECT_EQ(rows_where(other, "Memo").list.size(), 0U);
}

class OpeningFiles : public OnBothDatabases {};
ATTUNE_ON_BOTH_DATABASES(OpeningFiles);

TEST_P(OpeningFiles, ReadsTheModelLogsItsWarningsAndReachesTheDatabase) {
  const TestDatabase database(GetParam());
  const TempFolder folder;
  const auto list =
      write_model(folder, {{"Order", "<UpdateListener>a.B</UpdateListener>" + id_key +
                                         "<Attribute name='class' javaType='String' columnName='Group Name'/>"}});
  Options options = read_runtime_file(
      folder.write("runtime.xml",
                   "<MithraRuntime><Model classList='ClassList.xml'/><ConnectionManager>"
                   "<Property name='url' value='" +
                       database.url() + "'/><Property name='size' value='1'/></ConnectionManager></MithraRuntime>"));
  const auto model = read_model(std::vector{list}).model;
  init_databases(model, make_settings(options, *model));
  database.sql(R"(INSERT INTO "ORDER" VALUES (1, 'first'))");
  std::ostringstream logged;
  options.loggers.notify =
      std::make_shared<spdlog::logger>("test", std::make_shared<spdlog::sinks::ostream_sink_mt>(logged));

  {
    Database db = open(options);
    EXPECT_EQ(show(db.model(), rows_where(db, "Order", "class = 'first'").list, {"id"}), Strings{"1"});
  }
  EXPECT_THAT(logged.str(), ::testing::HasSubstr("runtime.xml:1: the property 'size' has no effect"));
  EXPECT_THAT(logged.str(), ::testing::HasSubstr("Order.xml:1: the update listener"));
}

}  // namespace
}  // namespace attune::test
