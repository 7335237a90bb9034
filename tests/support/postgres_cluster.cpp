#include "tests/support/postgres_cluster.hpp"

#include <sys/shm.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "attune/connection.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {
namespace {

const ConnectOptions slow_server{.timeout = std::chrono::seconds(60)};

void must_run(const std::vector<std::string>& command) {
  if (const Finished finished = run(command); finished.status != 0) {
    throw std::runtime_error(testing::PrintToString(command) + " failed: " + finished.err);
  }
}

std::vector<pid_t> children_of(pid_t parent) {
  std::vector<pid_t> children;
  for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
    std::string status;
    std::getline(std::ifstream(entry.path() / "stat"), status);
    // "PID (NAME) STATE PARENT ..."
    const std::size_t name_end = status.rfind(')');
    if (name_end != std::string::npos && std::atoi(status.c_str() + name_end + 4) == parent) {
      children.push_back(std::atoi(status.c_str()));
    }
  }
  return children;
}

// A killed server leaves a System V segment behind. Its id ends the seventh line of the lock file.
void remove_shared_memory(const std::filesystem::path& lock_file) {
  std::ifstream file(lock_file);
  std::string line;
  for (int skipped = 0; skipped < 6; ++skipped) {
    std::getline(file, line);
  }
  long key = 0;
  int id = 0;
  if (file >> key >> id) {
    shmctl(id, IPC_RMID, nullptr);
  }
}

}  // namespace

std::string postgres_program(const std::string& name) {
  const char* folder = std::getenv("ATTUNE_POSTGRES_BIN");  // NOLINT(concurrency-mt-unsafe)
  if (folder == nullptr) {
    throw std::runtime_error("ATTUNE_POSTGRES_BIN is not set: run the tests through scripts/with-postgres");
  }
  return std::filesystem::path(folder) / name;
}

std::vector<std::string> as_unprivileged(std::vector<std::string> command) {
  std::vector<std::string> prefix{"setpriv", "--pdeathsig=QUIT"};
  if (geteuid() == 0) {
    prefix.insert(prefix.end(), {"--reuid=65534", "--regid=65534", "--clear-groups"});
  }
  command.insert(command.begin(), prefix.begin(), prefix.end());
  return command;
}

void give_to_unprivileged(const std::filesystem::path& folder) {
  if (geteuid() == 0) {
    must_run({"chown", "-R", "65534:65534", folder});
  }
}

PostgresCluster::PostgresCluster(std::vector<std::string> settings) : settings_(std::move(settings)) {
  give_to_unprivileged(folder_.path());
  must_run(as_unprivileged({postgres_program("initdb"), "--pgdata", folder_.path() / "data", "--username=postgres",
                            "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync", "--wal-segsize=1"}));
  start();
}

PostgresCluster::PostgresCluster(const PostgresCluster& primary, Standby /*tag*/) : settings_(primary.settings_) {
  give_to_unprivileged(folder_.path());
  must_run(as_unprivileged({postgres_program("pg_basebackup"), "--pgdata", folder_.path() / "data", "--no-sync",
                            "--write-recovery-conf", "--checkpoint=fast", "--dbname", primary.url()}));
  start();
}

PostgresCluster::~PostgresCluster() { end_with(SIGQUIT); }

std::string PostgresCluster::url(const std::string& database) const {
  return "postgresql://postgres@127.0.0.1:" + std::to_string(port_) + "/" + database;
}

void PostgresCluster::sql(const std::string& script, const std::string& database) const {
  connect(url(database), slow_server)->execute_script(script);
}

bool PostgresCluster::answers() const {
  try {
    return connect(url(), slow_server) != nullptr;
  } catch (const Unavailable&) {
    return false;
  }
}

void PostgresCluster::start() {
  if (server_) {
    return;
  }
  std::vector<std::string> command{postgres_program("postgres"), "-D", folder_.path() / "data", "-p",
                                   std::to_string(port_)};
  for (const char* setting : {"listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off",
                              "shared_buffers=16MB", "dynamic_shared_memory_type=mmap", "autovacuum=off"}) {
    command.insert(command.end(), {"-c", setting});
  }
  for (const std::string& setting : settings_) {
    command.insert(command.end(), {"-c", setting});
  }
  server_ = std::make_unique<Process>(as_unprivileged(command));
  const bool started = eventually([&] {
    // What is left of a killed server may hold its memory or its port for a moment.
    if (const std::string log = server_->errors();
        log.find("still in use") != std::string::npos || log.find("could not create any TCP/IP") != std::string::npos) {
      server_->wait();
      server_ = std::make_unique<Process>(as_unprivileged(command));
    }
    return server_->errors().find("ready to accept") != std::string::npos && answers();
  });
  if (!started) {
    throw std::runtime_error("PostgreSQL did not start: " + server_->errors());
  }
}

void PostgresCluster::end_with(int signal) {
  if (server_) {
    server_->signal(signal);
    server_->wait();
    server_.reset();
  }
}

void PostgresCluster::stop() { end_with(SIGINT); }

void PostgresCluster::kill() {
  if (!server_) {
    return;
  }
  server_->signal(SIGSTOP);  // so that it neither starts nor reaps a child meanwhile
  for (const pid_t child : children_of(server_->id())) {
    ::kill(child, SIGKILL);
  }
  end_with(SIGKILL);
  remove_shared_memory(folder_.path() / "data/postmaster.pid");
}

void PostgresCluster::restart() {
  stop();
  start();
}

void PostgresCluster::crash() {
  const std::size_t logged = server_->errors().size();
  const auto victim = connect(url(), slow_server);
  victim->query({"SELECT pg_backend_pid()"},
                [](const ResultRow& row) { ::kill(static_cast<pid_t>(row.get(0).get<std::int64_t>()), SIGKILL); });
  if (!eventually(
          [&] { return server_->errors().find("ready to accept", logged) != std::string::npos && answers(); })) {
    throw std::runtime_error("PostgreSQL did not recover: " + server_->errors());
  }
}

void PostgresCluster::copy_data(const std::string& from, const std::string& to) {
  stop();
  std::filesystem::remove_all(folder_.path() / to);
  must_run({"cp", "-a", folder_.path() / from, folder_.path() / to});
  start();
}

void PostgresCluster::save_copy() { copy_data("data", "copy"); }

void PostgresCluster::restore_copy() { copy_data("copy", "data"); }

}  // namespace attune::test
