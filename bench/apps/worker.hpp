// One of an application's processes. It serves one request at a time, on orders from its standard input.
#pragma once

#include <algorithm>
#include <chrono>
#include <iostream>
#include <memory>
#include <set>
#include <thread>
#include <vector>

#include "bench/apps/application.hpp"
#include "bench/apps/journal.hpp"
#include "bench/apps/messages.hpp"
#include "bench/timing.hpp"

namespace attune::bench::apps {

// An application, written in one of the ways.
template <class Request>
class Handler {
 public:
  virtual ~Handler() = default;
  virtual void serve(const Request& request, Answers& answers) = 0;
};

// `Traffic` gives the same requests whatever the way: `warming_reads()`, the `next()` of the mix, and the `read_of` a
// subject.
template <class Traffic>
class Worker {
 public:
  using Request = decltype(std::declval<Traffic>().next());
  using OpenHandler = std::unique_ptr<Handler<Request>> (*)(const Assignment&, StatementCount&);

  Worker(const Assignment& assignment, OpenHandler open_handler)
      : process_(assignment.process),
        traffic_(assignment.scale, process_),
        handler_(open_handler(assignment, statements_)),
        journal_(process_) {}

  void obey_orders() {
    for (std::string line; std::getline(std::cin, line);) {
      const Message message = message_in(line);
      std::cout << as_line(obey(static_cast<Order>(message.at(0)), std::span(message).subspan(1))) << std::flush;
    }
  }

 private:
  Message obey(Order order, std::span<const std::int64_t> arguments) {
    switch (order) {
      case Order::warm:
        return {serve(traffic_.warming_reads())};
      case Order::serve:
        return {serve(next_of_mix(arguments[0]))};
      case Order::tell_totals:
        return {journal_.began_at(), journal_.ended_at(), statements_served_};
      case Order::tell_latencies:
        return journal_.latencies();
      case Order::tell_commits:
        return as_message(journal_.commits());
      case Order::check:
        return check(commits_in(arguments));
    }
    throw std::logic_error("an unknown order");
  }

  std::vector<Request> next_of_mix(std::int64_t count) {
    std::vector<Request> requests(static_cast<std::size_t>(count));
    std::ranges::generate(requests, [&] { return traffic_.next(); });
    return requests;
  }

  // Gives the digest of the answers.
  std::int64_t serve(const std::vector<Request>& requests) {
    constexpr std::size_t between_signs_of_life = 20'000;
    statements_ = 0;
    journal_.start(requests.size());
    for (std::size_t served = 0; const Request& request : requests) {
      handler_->serve(request, journal_.answers());
      journal_.end_request();
      if (++served % between_signs_of_life == 0) {
        std::cout << '\n' << std::flush;
      }
    }
    statements_served_ = static_cast<std::int64_t>(statements_);
    return static_cast<std::int64_t>(journal_.answers().digest);
  }

  // A fast way may be done within one lease, when no lost change would be overdue yet. So all that was written is read
  // once more, a lease after the last commit.
  Message check(const std::vector<Commit>& commits) {
    const std::chrono::nanoseconds lease = Options().lease;
    const StaleChecker checker(commits, process_, lease.count());
    const StaleCounts in_run = journal_.count_stale(checker);

    std::set<int> subjects;
    std::chrono::nanoseconds last_commit{};
    for (const Commit& commit : commits) {
      subjects.insert(commit.version.subject);
      last_commit = std::max(last_commit, std::chrono::nanoseconds(commit.returned_at));
    }
    std::vector<Request> reads(subjects.size());
    std::ranges::transform(subjects, reads.begin(), Traffic::read_of);
    std::this_thread::sleep_until(Clock::time_point(last_commit + lease));
    serve(reads);
    require(journal_.answers().seen.size() >= reads.size(), "the answers show no versions to check");
    return {in_run.stale, in_run.overdue + journal_.count_stale(checker).overdue};
  }

  int process_;
  Traffic traffic_;
  StatementCount statements_ = 0;
  std::int64_t statements_served_ = 0;
  std::unique_ptr<Handler<Request>> handler_;
  Journal journal_;
};

}  // namespace attune::bench::apps
