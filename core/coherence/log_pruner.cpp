#include "core/coherence/log_pruner.hpp"

#include <algorithm>
#include <random>
#include <utility>

#include "core/capture/change_log.hpp"
#include "core/drivers/statement_log.hpp"
#include "core/drivers/vantage.hpp"

namespace attune::detail {

LogPruner::LogPruner(std::shared_ptr<ConnectionSource> database, std::chrono::seconds retention, Log log)
    : database_(std::move(database)),
      retention_(retention),
      log_(std::move(log)),
      jitter_(std::random_device()()),
      due_(std::chrono::steady_clock::now() + jitter_.up_to(std::chrono::seconds(4))) {}

void LogPruner::prune_if_due(Instant now, TaskPool& tasks) {
  if (now < due_ || is_pruning()) {
    return;
  }
  // Long overdue means that a server was doing it. All of its clients must not step in at the same moment.
  const bool stepping_in = now > due_ + std::chrono::seconds(10);
  due_ = now + jitter_.up_to(std::min<Duration>(retention_, std::chrono::minutes(1)));
  if (stepping_in) {
    return;
  }
  const auto done = std::make_shared<std::promise<std::optional<std::string>>>();
  vantage_ = done->get_future();
  const auto prune = [database = database_, retention = retention_, log = log_, done] {
    const Polling polling;
    std::optional<std::string> vantage;
    try {
      const std::unique_ptr<Connection> connection = database->open_dedicated(std::chrono::minutes(1));
      vantage = vantage_of(*connection);
      prune_log(*connection, retention);
    } catch (...) {
      // Usual for a process that may only read. Another will do it.
      log.info("{}: the change log was not pruned: {}", database->name(), current_error_text());
    }
    done->set_value(vantage);
  };
  tasks.run(prune, TaskPool::Kind::may_hang);
}

std::optional<std::string> LogPruner::take_vantage() {
  return vantage_.valid() && !is_pruning() ? vantage_.get() : std::nullopt;
}

}  // namespace attune::detail
