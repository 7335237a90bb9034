#include <fmt/core.h>

#include <filesystem>
#include <map>

#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"
#include "tests/support/process.hpp"

namespace attune::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

std::string attribute_xml(const std::string& name, const std::string& more = "javaType='int'") {
  static int column = 0;
  return fmt::format("<Attribute name='{}' columnName='C{}' {}/>", name, ++column, more);
}

class Generate : public ::testing::Test {
 protected:
  Finished generate(const std::vector<Mapping>& mappings, const std::vector<std::string>& more = {}) const {
    std::vector<std::string> arguments{"generate", "--model", write_model(sources, mappings), "--out", out.path()};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return run_attune(arguments);
  }

  std::map<std::string, std::string> generated() const {
    std::map<std::string, std::string> files;
    for (const auto& entry : fs::recursive_directory_iterator(out.path())) {
      if (entry.is_regular_file()) {
        files[entry.path().lexically_relative(out.path())] = read_file(entry.path());
      }
    }
    return files;
  }

  TempFolder sources;
  TempFolder out;
  std::string id = attribute_xml("id", "javaType='int' primaryKey='true'");
};

TEST_F(Generate, GivesTheSameFilesEachTimeAndRewritesOnlyThoseThatChange) {
  const std::vector<std::string> named{"--name", "shop"};
  ASSERT_EQ(generate({{"Item", id}, {"Shelf", id}}, named).status, 0);
  const auto first = generated();
  fs::remove_all(out.path());
  EXPECT_THAT(generate({{"Item", id}, {"Shelf", id}}, named).err, HasSubstr("wrote 5 of 5 files"));
  EXPECT_EQ(generated(), first);

  const auto long_ago = fs::last_write_time(out.path() / "shop/Item.hpp") - std::chrono::hours(1);
  fs::last_write_time(out.path() / "shop/Item.hpp", long_ago);
  ASSERT_EQ(generate({{"Item", id}, {"Shelf", id + attribute_xml("height")}}, named).status, 0);
  EXPECT_EQ(fs::last_write_time(out.path() / "shop/Item.hpp"), long_ago);
  EXPECT_THAT(generated()["shop/Shelf.hpp"], HasSubstr("height()"));
  EXPECT_NE(generated()["shop/common.hpp"], first.at("shop/common.hpp"));
}

TEST_F(Generate, RemovesItsOwnStaleHeadersAndTouchesNoOtherFile) {
  ASSERT_EQ(generate({{"Item", id}, {"Shelf", id}}, {"--name", "shop"}).status, 0);
  out.write("shop/notes.hpp", "mine");
  ASSERT_EQ(generate({{"Item", id}}, {"--name", "shop"}).status, 0);
  EXPECT_FALSE(generated().contains("shop/Shelf.hpp"));
  EXPECT_EQ(generated()["shop/notes.hpp"], "mine");

  out.write("main.cpp", "mine");
  const auto before = generated();
  const Finished refused = generate({{"Item", id}}, {"--name", "main"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("main.cpp: was not generated"));
  EXPECT_EQ(generated(), before);
}

TEST_F(Generate, WritesNothingForBadInput) {
  const Finished bad_mapping = generate({{"Item", id + attribute_xml("size", "javaType='integer'")}});
  EXPECT_EQ(bad_mapping.status, 2);
  EXPECT_THAT(bad_mapping.err, HasSubstr("Item.xml:1"));
  EXPECT_EQ(generate({{"Item", id}}, {"--name", "../up"}).status, 2);
  EXPECT_TRUE(generated().empty());

  const Finished blocked =
      run_attune({"generate", "--model", sources.path() / "ClassList.xml", "--out", sources.path() / "Item.xml"});
  EXPECT_EQ(blocked.status, 2);
  EXPECT_THAT(blocked.err, HasSubstr("cannot be written"));
}

TEST_F(Generate, GivesCodeWithoutWarningsForAwkwardNamesCyclesAndWideClasses) {
  const auto dependent = [](const std::string& target, const std::string& cardinality) {
    return fmt::format(
        "<Relationship name='to{0}' relatedObject='{0}' cardinality='{1}' relatedIsDependent='true'>"
        "this.id = {0}.id</Relationship>",
        target, cardinality);
  };
  std::string wide = id;
  for (int i = 0; i < 100; ++i) {
    wide += attribute_xml(fmt::format("column{}", i), i % 2 == 0 ? "javaType='String'" : "javaType='double'");
  }
  std::string awkward = id;
  for (const char* name : {"new", "assert", "linux", "std", "attune", "object", "provenance", "set", "session", "a_b",
                           "aB", "aB_", "a$b", "größe", "value", "setValue", "data", "visitor"}) {
    awkward += attribute_xml(name);
  }
  awkward +=
      "<Relationship name='delete' relatedObject='Data' cardinality='one-to-many' parameters='int value, int "
      "session'>this.id = Data.id and Data.id > {value} and Data.id != {session}</Relationship>";
  const Finished generated_well = generate({{"Object", awkward},
                                            {"ObjectFinder", wide},
                                            {"Editor", id + dependent("Data", "one-to-one")},
                                            {"Data", id + dependent("EOF", "one-to-many")},
                                            {"EOF", id + dependent("Data", "one-to-one")}},
                                           {"--name", "odd", "--namespace", "time::std::new"});
  ASSERT_EQ(generated_well.status, 0) << generated_well.err;

  const std::string root = ATTUNE_SOURCE;
  const auto user = out.write("user.cpp", R"(#include <cassert>
    #include "odd/Editor.hpp"
    #include "odd.cpp"
    void use(attune::Transaction& tx) {
      using namespace time_::std_::new_;
      tx.insert(ObjectData{.id = 1, .new_ = 2, .assert_ = 3, .a_b = 4, .a_b_ = 5, .a_b_2 = 6});
      tx.insert(EditorData{.id = 1, .to_data = DataData{.to_eof = {{.to_data = std::nullopt}}}});
      tx.insert(ObjectFinderData{.column99 = 1}).set_column0("wide");
    })");
  const Finished compiled = run({ATTUNE_COMPILER, "-std=gnu++20", "-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic",
                                 "-Wshadow", "-I", root + "/core/include", "-I", root + "/config/include", user});
  EXPECT_EQ(compiled.err, "");
  EXPECT_EQ(compiled.status, 0);
}

TEST_F(Generate, RunsAgainFromCMakeOnlyWhenAMappingHasChanged) {
  write_model(sources, {{"Item", id}});
  // The compiler is not under test, so an object file is only touched.
  sources.write("CMakeLists.txt", fmt::format(R"(cmake_minimum_required(VERSION 3.22)
    project(user CXX)
    set(CMAKE_CXX_COMPILE_OBJECT "\"${{CMAKE_COMMAND}}\" -E touch <OBJECT>")
    add_executable(attune::cli IMPORTED)
    set_target_properties(attune::cli PROPERTIES IMPORTED_LOCATION "{}")
    add_library(attune::attune INTERFACE IMPORTED)
    include("{}/cmake/attune_generate.cmake")
    attune_generate(shop MODEL ClassList.xml)
  )",
                                              program("attune"), ATTUNE_SOURCE));
  const fs::path build = out.path() / "a build";
  const Finished configured = run({ATTUNE_CMAKE, "-S", sources.path(), "-B", build, "-G", ATTUNE_CMAKE_GENERATOR,
                                   std::string("-DCMAKE_CXX_COMPILER=") + ATTUNE_COMPILER});
  ASSERT_EQ(configured.status, 0) << configured.err;
  const auto generates = [&] {
    const Finished built = run({ATTUNE_CMAKE, "--build", build});
    EXPECT_EQ(built.status, 0) << built.out << built.err;
    return built.out.find("Generating the classes") != std::string::npos;
  };
  EXPECT_TRUE(generates());
  EXPECT_FALSE(generates());

  std::string mapping = read_file(sources.path() / "Item.xml");
  sources.write("Item.xml", mapping.insert(mapping.find("</MithraObject>"), attribute_xml("height")));
  EXPECT_TRUE(generates());
  EXPECT_THAT(read_file(build / "shop_generated/shop/Item.hpp"), HasSubstr("height()"));
}

}  // namespace
}  // namespace attune::test
