// What a server tells about itself. Plain values.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/capture/change_log.hpp"

namespace attune::detail {

enum class Role { down, standby, serving };

constexpr std::string_view role_name(Role role) {
  return role == Role::serving ? "serving" : (role == Role::standby ? "standby" : "down");
}

struct ClientStatus {
  std::string name;
  std::string address;
  std::uint64_t tables = 0;
  std::chrono::milliseconds lease_left{0};
  std::chrono::milliseconds lag{0};  // since the read that its last batch came from began
  std::uint64_t queued_bytes = 0;
};

struct ServingCounts {
  std::uint64_t reads = 0;
  std::uint64_t changes = 0;
  std::uint64_t leases_granted = 0;
  std::uint64_t barriers_passed = 0;
  std::uint64_t overflows = 0;  // times that a slow client had batches left out
};

struct DatabaseStatus {
  std::string name;
  Role role = Role::down;
  std::string problem;  // why it is down
  CaptureSettings settings;
  std::chrono::milliseconds lag{0};  // since the last finished read began
  ServingCounts counts;
  std::uint64_t barriers_waiting = 0;
  std::vector<ClientStatus> clients;
  LogSize log_size;
};

struct ServerStatus {
  std::uint64_t connections = 0;
  std::uint64_t rejected = 0;  // connections closed for bad input, a wrong token or a limit
  std::vector<DatabaseStatus> databases;
};

}  // namespace attune::detail
