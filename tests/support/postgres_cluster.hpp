// A private PostgreSQL server on loopback, for tests that stop or damage one. It dies with its object, or with the
// thread that started it: call the constructor, start() and restart() from the test's own thread.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"

namespace attune::test {

std::string postgres_program(const std::string& name);  // of the version that the tests run on

// PostgreSQL and PgBouncer refuse to run as root. For root, these hand a command and its files to another user.
std::vector<std::string> as_unprivileged(std::vector<std::string> command);
void give_to_unprivileged(const std::filesystem::path& folder);

class PostgresCluster {
 public:
  // Creates and starts it. Settings are such as "wal_level=logical".
  explicit PostgresCluster(std::vector<std::string> settings = {});
  struct Standby {};
  PostgresCluster(const PostgresCluster& primary, Standby tag);  // a streaming replica
  PostgresCluster(const PostgresCluster&) = delete;
  PostgresCluster& operator=(const PostgresCluster&) = delete;
  ~PostgresCluster();

  int port() const { return port_; }  // the same after a restart
  std::string url(const std::string& database = "postgres") const;
  void sql(const std::string& script, const std::string& database = "postgres") const;

  void start();  // returns once it takes connections
  void stop();   // cleanly
  void kill();   // every process at once, without warning; start() then recovers
  void restart();
  // Kills one backend, so that the server drops all sessions and recovers without a new start time. Returns when it
  // takes connections again.
  void crash();

  // Each stops the server cleanly, copies its files and starts it again.
  void save_copy();
  void restore_copy();

 private:
  void end_with(int signal);
  bool answers() const;
  void copy_data(const std::string& from, const std::string& to);

  TempFolder folder_;
  int port_ = free_port();
  std::vector<std::string> settings_;
  std::unique_ptr<Process> server_;
};

}  // namespace attune::test
