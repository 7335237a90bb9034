#include <map>
#include <mutex>

#include "attune/shard_router.hpp"
#include "core/drivers/drivers.hpp"
#include "shard/pool.hpp"

namespace attune {

struct Pools::State {
  Loggers loggers;
  std::shared_ptr<detail::TaskPool> tasks = std::make_shared<detail::TaskPool>(1, 8);
  std::mutex mutex;
  std::map<std::string, std::shared_ptr<ConnectionSource>> by_database;
};

Pools::Pools(Loggers loggers) : state_(std::make_unique<State>()) { state_->loggers = std::move(loggers); }

Pools::~Pools() = default;

std::shared_ptr<ConnectionSource> Pools::pool(const std::string& url, const PoolOptions& options) {
  const std::string key = detail::database_key(url);
  const std::lock_guard lock(state_->mutex);
  std::shared_ptr<ConnectionSource>& found = state_->by_database[key];
  if (!found) {
    found = std::make_shared<detail::Pool>(url, options, state_->loggers, state_->tasks);
  }
  return found;
}

}  // namespace attune
