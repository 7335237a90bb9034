// Finds stale answers after a run, from what each process noted: so checking costs the run no shared memory or lock.
#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

namespace attune::bench::apps {

// A subject is a value that only grows, such as one story's score.
struct Version {
  int subject = 0;
  int number = 0;

  auto operator<=>(const Version&) const = default;
};

// Times are in nanoseconds, on a clock that the processes share.
struct Commit {
  Version version;
  std::int64_t returned_at = 0;
  int process = 0;
};

enum class Freshness {
  fresh,
  stale,   // older than a commit that had returned when the read began
  overdue  // also against Attune's promise: that commit was the reader's own, or at least a lease old
};

class StaleChecker {
 public:
  StaleChecker(std::vector<Commit> commits, int reader, std::int64_t lease);

  Freshness judge(std::span<const Version> shown, std::int64_t began_at) const;

 private:
  // From when it is wrong to show less than this version.
  struct Deadline {
    Version version;
    std::int64_t stale_at;
    std::int64_t overdue_at;
  };

  std::vector<Deadline> deadlines_;  // in order of version
};

}  // namespace attune::bench::apps
