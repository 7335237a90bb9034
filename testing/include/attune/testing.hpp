// A fresh, private database for a test, and a check on the number of queries. Threads may use a sandbox's Database
// and clock at once; the rest belongs to the test's own thread.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "attune/data_files.hpp"
#include "attune/database.hpp"
#include "attune/function_ref.hpp"
#include "attune/options.hpp"

namespace attune::testing {

// A file that `attune load` reads, and the source that its rows go to if their class has one.
struct SandboxFile {
  SandboxFile(const char* file) : path(file) {}
  SandboxFile(const std::string& file) : path(file) {}
  SandboxFile(std::filesystem::path file, std::string source_value = {})
      : path(std::move(file)), source(std::move(source_value)) {}

  std::filesystem::path path{};
  std::string source{};
};

struct SandboxOptions {
  std::vector<SandboxFile> data{};
  std::vector<std::string> sources{};  // each gets a database of its own, as does each that `data` names
  Dialect dialect = Dialect::sqlite;
  std::string postgres{};  // the URL of a server to make databases on; by default $ATTUNE_TEST_POSTGRES
  CacheType cache = CacheType::partial;
  Mode mode = Mode::local;  // which has no lease to run out, so that query counts hold on a slow machine
  bool foreign_keys = true;
  std::map<std::string, std::string, std::less<>> constants{};
  LoadOptions loading{};
  std::function<void(Options&)> configure{};  // for anything else
  // The application's own schema, which each database gets before `init` makes whatever is still missing.
  std::string template_database{};                    // the name of one on that server, or the path of a SQLite file
  std::vector<std::filesystem::path> schema_files{};  // SQL, run in this order
};

// Makes the databases and their tables, loads the data and opens them. Destroying it drops them.
class Sandbox {
 public:
  explicit Sandbox(std::shared_ptr<const Model> model, const SandboxOptions& options = {});
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  Database& database();
  Database& operator*() { return database(); }
  Database* operator->() { return &database(); }
  // Another Database on the same data and clock, with a cache of its own, as a second process would have.
  Database open_another() const;

  // The clock gives processing times. It follows the system's until it is set, and then stands still.
  Timestamp now() const;
  void set_time(AnyTime time);
  void advance(std::chrono::microseconds duration) { set_time(now() + duration); }

  // Without a source, these mean the database of the classes that have none.
  const std::string& url(const std::string& source = {}) const;
  void run_sql(const std::string& script, const std::string& source = {}) const;  // as an outside writer

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The queries for rows that the Database sends, from any thread, while `action` runs.
std::uint64_t count_queries(const Database& database, FunctionRef<void()> action);

}  // namespace attune::testing

// A GoogleTest expectation: ATTUNE_EXPECT_QUERIES(db, 0, total = ada.accounts(db).size());
#define ATTUNE_EXPECT_QUERIES(database, expected, ...)                                                       \
  do {                                                                                                       \
    const std::uint64_t attune_queries = ::attune::testing::count_queries(database, [&] { __VA_ARGS__; });   \
    EXPECT_EQ(attune_queries, static_cast<std::uint64_t>(expected)) << "queries sent by " << (#__VA_ARGS__); \
  } while (false)
