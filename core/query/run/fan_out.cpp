#include "core/query/run/fan_out.hpp"

#include <algorithm>

#include "core/drivers/call_limits.hpp"
#include "core/drivers/session_variable.hpp"

namespace attune::detail {

// The caller takes part, so shards that hang and hold all the helpers only slow another query down.
void fan_out(Reader& reader, std::span<const std::size_t> positions, FunctionRef<void(std::size_t)> ask) {
  if (positions.size() <= 1 || !reader.is_thread_safe()) {
    std::ranges::for_each(positions, ask);
    return;
  }
  reader.topology().helpers().share_out(positions.size(),
                                        [&, deadline = CallLimits::deadline(), cancelled = Cancellation::flag(),
                                         binding = BoundCall::binding()](std::size_t at) {
                                          const CallLimits limits(deadline);
                                          const Cancellation cancellation(cancelled);
                                          const BoundCall bound(binding);
                                          ask(positions[at]);
                                        });
}

}  // namespace attune::detail
