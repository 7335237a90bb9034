// TATP, the register of a mobile network's subscribers: its requests.
#pragma once

#include <fmt/core.h>

#include <memory>
#include <string>

#include "bench/apps/worker.hpp"

namespace attune::bench::apps::telecom {

extern const Application application;

inline constexpr int subscriber_count = 100'000;  // whose keys count from 1

enum class Kind {
  get_subscriber,
  get_access,
  get_destination,
  update_subscriber,
  update_location,
  insert_forwarding,
  delete_forwarding
};

// The checker's subjects are subscribers, and their versions are their locations.
struct Request {
  Kind kind = Kind::get_subscriber;
  int subscriber = 0;
  int type = 0;  // of access or of facility
  int start_time = 0;
  int end_time = 0;
  int value = 0;  // to write; higher than any before it
};

// Most writes know a subscriber only by this.
inline std::string phone_number(int digits) { return fmt::format("{:015}", digits); }

void add_rows(RawDatabase& raw, Scale scale);
std::unique_ptr<Handler<Request>> open_with_sql(const Assignment& assignment, StatementCount& statements);
std::unique_ptr<Handler<Request>> open_with_attune(const Assignment& assignment, StatementCount& statements);

}  // namespace attune::bench::apps::telecom
