// Where every way puts its answers, so that all do the same work with them.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "bench/apps/stale_checker.hpp"

namespace attune::bench::apps {

struct Answers {
  std::uint64_t digest = 0;  // of every field shown, in order
  std::vector<Version> seen;
  std::vector<Version> written;

  template <class... Field>
  void show(const Field&... fields) {
    (fold(fields), ...);
  }

 private:
  void fold(std::int64_t number) { digest = (digest + static_cast<std::uint64_t>(number) + 1) * 0x9e3779b97f4a7c15; }
  void fold(std::string_view text) { fold(static_cast<std::int64_t>(std::hash<std::string_view>()(text))); }
};

}  // namespace attune::bench::apps
