#include "core/engine/cache_only.hpp"

#include <absl/cleanup/cleanup.h>

#include <utility>

#include "attune/database.hpp"

namespace attune::detail {
namespace {

// It is no std::exception, so that few of the application's handlers take it.
struct NotInCache {};

thread_local bool* missed_in_this_call = nullptr;

}  // namespace

void require_leave_to_block() {
  if (missed_in_this_call != nullptr) {
    *missed_in_this_call = true;
    throw NotInCache();  // NOLINT(hicpp-exception-baseclass)
  }
}

bool run_from_cache(FunctionRef<void()> reads) {
  bool missed = false;
  const absl::Cleanup restore = [outer = std::exchange(missed_in_this_call, &missed)] { missed_in_this_call = outer; };
  try {
    reads();
  } catch (...) {
    if (!missed) {
      throw;
    }
  }
  return !missed;
}

}  // namespace attune::detail
