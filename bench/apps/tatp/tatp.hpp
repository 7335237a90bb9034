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

// Hands each request to the code of one way.
template <class Code>
class Router final : public Handler<Request> {
 public:
  Router(const Assignment& assignment, StatementCount& statements) : code_(assignment, statements) {}

  void serve(const Request& request, Answers& answers) override {
    switch (request.kind) {
      case Kind::get_subscriber:
        return code_.get_subscriber(request, answers);
      case Kind::get_access:
        return code_.get_access(request, answers);
      case Kind::get_destination:
        return code_.get_destination(request, answers);
      case Kind::update_subscriber:
        return code_.update_subscriber(request, answers);
      case Kind::update_location:
        return code_.update_location(request, answers);
      case Kind::insert_forwarding:
        return code_.insert_forwarding(request, answers);
      case Kind::delete_forwarding:
        return code_.delete_forwarding(request, answers);
    }
  }

 private:
  Code code_;
};

void add_rows(RawDatabase& raw, Scale scale);
std::unique_ptr<Handler<Request>> open_with_sql(const Assignment& assignment, StatementCount& statements);
std::unique_ptr<Handler<Request>> open_with_attune(const Assignment& assignment, StatementCount& statements);

}  // namespace attune::bench::apps::telecom
