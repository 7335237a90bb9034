// An attune-notifyd process for one world, on a free loopback port. It is serving once it has been constructed.
#pragma once

#include <string>

#include "bench/world.hpp"
#include "notify/wire/status.hpp"
#include "tests/support/process.hpp"

namespace attune::bench {

class LocalServer {
 public:
  // The class list is named from bench/.
  explicit LocalServer(const World& world, std::string_view class_list = "model/BenchClassList.xml");

  const std::string& address() const { return address_; }
  const std::string& runtime_file() const { return runtime_file_; }
  Database open_client(Options options) const;  // and wait until it is relayed

  detail::DatabaseStatus status() const;
  double cpu_seconds() const;
  double resident_bytes() const;

 private:
  test::TempFolder folder_;
  std::string address_;
  std::string runtime_file_;
  test::Process process_;
};

void await_server(const Database& db);

}  // namespace attune::bench
