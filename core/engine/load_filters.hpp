// The load filters of full caches, as selections have them. Threads may share it.
#pragma once

#include <map>

#include "core/query/reader.hpp"
#include "core/threads/mutex.hpp"

namespace attune::detail {

class LoadFilters {
 public:
  explicit LoadFilters(Reader& direct) : direct_(direct) {}

  const Filter& of(const Placement& placement) ABSL_LOCKS_EXCLUDED(mutex_);
  void check(const Placement& placement);  // throws Invalid

 private:
  Reader& direct_;
  Mutex mutex_;
  std::map<const Placement*, Filter> planned_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace attune::detail
