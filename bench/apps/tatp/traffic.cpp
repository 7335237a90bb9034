// TATP's mix of requests, with its uneven choice of subscribers.
#include <bit>
#include <random>
#include <set>
#include <tuple>

#include "bench/apps/tatp/tatp.hpp"
#include "tatp_model/common.hpp"

namespace attune::bench::apps::telecom {
namespace {

constexpr int warming_read_count = 200'000;

bool is_read(Kind kind) { return kind <= Kind::get_destination; }

class Traffic {
 public:
  Traffic(Scale scale, int process) : scale_(scale), process_(process), random_(static_cast<unsigned>(process) + 1) {}

  // There are too many keys to read them all. These are the first that the mix asks for, and so the popular ones.
  std::vector<Request> warming_reads() {
    std::vector<Request> reads;
    std::set<std::tuple<Kind, int, int>> keys;
    while (std::ssize(reads) < scale_.of(warming_read_count)) {
      const Request request = next();
      const int type = request.kind == Kind::get_subscriber ? 0 : request.type;
      if (is_read(request.kind) && keys.emplace(request.kind, request.subscriber, type).second) {
        reads.push_back(request);
      }
    }
    return reads;
  }

  Request next() {
    const auto kind = static_cast<Kind>(kinds_(random_));
    const int start_time = 8 * between(0, 2);
    return {.kind = kind,
            .subscriber = is_read(kind) ? any_subscriber() : own_subscriber(),
            .type = between(1, 4),
            .start_time = start_time,
            .end_time = kind == Kind::insert_forwarding ? start_time + between(1, 8) : between(1, 24),
            .value = ++last_value_};
  }

  static Request read_of(int subject) { return {.kind = Kind::get_subscriber, .subscriber = subject}; }

 private:
  int between(int least, int most) { return std::uniform_int_distribution(least, most)(random_); }

  int any_subscriber() {
    const int count = scale_.of(subscriber_count);
    const int skew = between(0, 65'535);
    return (skew | between(1, count)) % count + 1;
  }

  // One process writes each subscriber. So a location can be set without being read, and still be its own version.
  int own_subscriber() {
    int subscriber = any_subscriber();
    while (std::popcount(static_cast<unsigned>(subscriber)) % process_count != process_) {
      subscriber = any_subscriber();
    }
    return subscriber;
  }

  Scale scale_;
  int process_;
  int last_value_ = 0;
  std::mt19937 random_;
  std::discrete_distribution<int> kinds_{35, 35, 10, 2, 14, 2, 2};  // in the order of Kind
};

void work(const Assignment& assignment) {
  Worker<Traffic>(assignment, uses_attune(assignment.way) ? open_with_attune : open_with_sql).obey_orders();
}

}  // namespace

const Application application{.name = "tatp",
                              .class_list = "apps/tatp/model/TatpClassList.xml",
                              .model = tatp::model,
                              .add_rows = add_rows,
                              .work = work,
                              .measured_requests = 50'000,
                              .times_libpq = 1.5,
                              .times_redis = 1};

}  // namespace attune::bench::apps::telecom
