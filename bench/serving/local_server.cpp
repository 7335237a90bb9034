#include "bench/serving/local_server.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <ctime>
#include <fstream>

#include "notify/net/ask_status.hpp"

namespace attune::bench {
namespace {

std::string runtime_text(const World& world, std::string_view class_list, const std::string& address) {
  return fmt::format(R"(<MithraRuntime><Model classList="{}/{}"/><Coherence mode="{}" server="{}"/>
      <ConnectionManager><Property name="url" value="{}"/></ConnectionManager></MithraRuntime>)",
                     ATTUNE_BENCH_FOLDER, class_list, world.mode == Mode::strict ? "strict" : "bounded", address,
                     world.url);
}

}  // namespace

LocalServer::LocalServer(const World& world, std::string_view class_list)
    : address_(fmt::format("127.0.0.1:{}", test::free_port())),
      runtime_file_(folder_.write("runtime.xml", runtime_text(world, class_list, address_))),
      process_({test::program("attune-notifyd"), "--config", runtime_file_}) {
  const auto serving = [&] {
    try {
      return status().counts.reads > 0;
    } catch (const Unavailable&) {
      return false;
    }
  };
  try {
    await(serving, "attune-notifyd does not serve");
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("{}: {}", error.what(), process_.errors()));
  }
}

Database LocalServer::open_client(Options options) const {
  options.notify.servers = {address_};
  Database db = open(options, measured::model());
  await_server(db);
  return db;
}

detail::DatabaseStatus LocalServer::status() const {
  return detail::ask_status(address_, {}, std::chrono::seconds(10)).databases.at(0);
}

double LocalServer::cpu_seconds() const {
  clockid_t clock{};
  timespec used{};
  require(clock_getcpuclockid(process_.id(), &clock) == 0 && clock_gettime(clock, &used) == 0,
          "the server's CPU time cannot be read");
  return static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) / 1e9;
}

double LocalServer::resident_bytes() const {
  double mapped_pages = 0;
  double resident_pages = 0;
  std::ifstream(fmt::format("/proc/{}/statm", process_.id())) >> mapped_pages >> resident_pages;
  require(resident_pages > 0, "the server's memory cannot be read");
  return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

void await_server(const Database& db) {
  await([&] { return db.stats().feed == FeedState::relayed; }, "attune-notifyd does not relay changes");
}

}  // namespace attune::bench
