// Finishes the commits across databases that their writers have abandoned. Threads may share both classes.
#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "core/log/log.hpp"
#include "core/shards/commit_records.hpp"
#include "core/threads/mutex.hpp"
#include "core/threads/task_pool.hpp"
#include "core/topology/routes.hpp"

namespace attune::detail {

inline constexpr std::chrono::seconds abandoned_after{3};

// Whether a commit could go across them, and so whether they need the table of decisions.
bool allow_commits_across(const Databases& databases);

class Recovery {
 public:
  struct Look {
    DatabaseIdentity identity;
    std::vector<PreparedPart> parts;
  };

  // A database can serve as a decider only once it has been looked at.
  Look look_at(const std::shared_ptr<ConnectionSource>& database, Connection& connection);
  // These throw Unavailable if the decider is not known.
  std::optional<Decision> decision_on(const PreparedPart& part);
  std::optional<Decision> finish(Connection& connection, const PreparedPart& part);  // nothing if another was quicker
  void forget_old_commits(Connection& decider, std::chrono::seconds older_than);

 private:
  ConnectionHandle connect_to(const std::string& id);
  std::optional<std::vector<PreparedPart>> parts_in(const std::string& id);

  Mutex mutex_;
  std::map<std::shared_ptr<ConnectionSource>, DatabaseIdentity> identities_ ABSL_GUARDED_BY(mutex_);
};

// Looks at each database in turn, for as long as it lives.
class BackgroundRecovery {
 public:
  BackgroundRecovery(const Databases& databases, std::shared_ptr<TaskPool> tasks, Log log);
  BackgroundRecovery(const BackgroundRecovery&) = delete;
  BackgroundRecovery& operator=(const BackgroundRecovery&) = delete;
  ~BackgroundRecovery();

  void add(const std::shared_ptr<ConnectionSource>& database);

 private:
  class Rounds;

  std::shared_ptr<TaskPool> tasks_;
  std::shared_ptr<Rounds> rounds_;
};

}  // namespace attune::detail
