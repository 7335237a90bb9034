// What one process notes while it serves requests, and what it makes of that afterwards.
#pragma once

#include <cstdint>
#include <vector>

#include "bench/apps/answers.hpp"

namespace attune::bench::apps {

struct StaleCounts {
  int stale = 0;  // the overdue ones included
  int overdue = 0;
};

class Journal {
 public:
  explicit Journal(int process) : process_(process) {}

  Answers& answers() { return answers_; }
  const std::vector<Commit>& commits() const { return commits_; }

  // Forgets the earlier requests, but not their commits.
  void start(std::size_t requests);
  void end_request();  // and begin the next

  std::int64_t began_at() const { return marks_.front().time; }
  std::int64_t ended_at() const { return marks_.back().time; }
  std::vector<std::int64_t> latencies() const;
  StaleCounts count_stale(const StaleChecker& checker) const;

 private:
  // The boundary between two requests.
  struct Mark {
    std::int64_t time;
    std::size_t versions_seen;
  };

  int process_;
  Answers answers_;
  std::vector<Mark> marks_;
  std::vector<Commit> commits_;
};

}  // namespace attune::bench::apps
