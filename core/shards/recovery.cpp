#include "core/shards/recovery.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/drivers/call_limits.hpp"
#include "core/drivers/statement_log.hpp"
#include "core/shards/spare_connection.hpp"

namespace attune::detail {

bool allow_commits_across(const Databases& databases) {
  return databases.size() > 1 &&
         std::ranges::any_of(databases, [](const auto& database) { return database->dialect() == Dialect::postgres; });
}

Recovery::Look Recovery::look_at(const std::shared_ptr<ConnectionSource>& database, Connection& connection) {
  Look look{read_identity(connection)};
  if (look.identity.can_prepare) {
    look.parts = read_prepared_parts(connection);
  }
  const MutexLock lock(mutex_);
  identities_[database] = look.identity;
  return look;
}

// A decision that is read from the wrong database would be none, and the part would be rolled back.
ConnectionHandle Recovery::connect_to(const std::string& id) {
  std::shared_ptr<ConnectionSource> found;
  {
    const MutexLock lock(mutex_);
    for (const auto& [database, identity] : identities_) {
      if (identity.id == id && found && identities_[found].life != identity.life) {
        throw Unavailable(fmt::format("{} and {} are copies of one database, so either may have the decision",
                                      found->name(), database->name()));
      }
      found = identity.id == id ? database : found;
    }
  }
  ConnectionHandle connection = found ? spare_connection(*found) : nullptr;
  if (!connection || read_identity(*connection).id != id) {
    throw Unavailable(fmt::format("the database {} is down, or the runtime file does not name it", id));
  }
  return connection;
}

std::optional<Decision> Recovery::decision_on(const PreparedPart& part) {
  return read_decision(*connect_to(part.name.decider), part.name.commit);
}

std::optional<Decision> Recovery::finish(Connection& connection, const PreparedPart& part) {
  using Action = RecoveryMachine::Action;
  const ConnectionHandle decider = connect_to(part.name.decider);
  std::optional<Decision> finished;
  for (RecoveryMachine machine; machine.next() != Action::end;) {
    std::optional<Decision> read;
    if (machine.next() == Action::record_rollback_if_undecided) {
      record_rollback_if_undecided(*decider, part.name.commit);
    } else if (machine.next() == Action::read_decision) {
      read = read_decision(*decider, part.name.commit);
    } else {
      const Decision decision = machine.next() == Action::commit ? Decision::committed : Decision::rolled_back;
      finished = finish_part(connection, part.name, decision) ? std::optional(decision) : std::nullopt;
    }
    machine.took(read);
  }
  if (finished == Decision::rolled_back) {
    end_writer(*decider, part.name.commit);
  }
  return finished;
}

std::optional<std::vector<PreparedPart>> Recovery::parts_in(const std::string& id) {
  try {
    return read_prepared_parts(*connect_to(id));
  } catch (const Unavailable&) {
    return std::nullopt;
  }
}

void Recovery::forget_old_commits(Connection& decider, std::chrono::seconds older_than) {
  std::map<std::string, std::optional<std::vector<PreparedPart>>> parts;
  for (bool goes_on = true; goes_on; parts.clear()) {
    std::vector<std::string> forgotten;
    for (const OldCommit& commit : read_old_commits(decider, older_than)) {
      const auto allows_it = [&](const std::string& id) {
        const auto& prepared = (parts.contains(id) ? parts.find(id) : parts.emplace(id, parts_in(id)).first)->second;
        const auto is_own = [&](const PreparedPart& part) { return part.name.commit == commit.id; };
        return may_forget(Decision::committed,
                          prepared ? std::optional(std::ranges::any_of(*prepared, is_own)) : std::nullopt);
      };
      if (std::ranges::all_of(commit.part_databases, allows_it)) {
        forgotten.push_back(commit.id);
      }
    }
    if (!forgotten.empty()) {
      forget_commits(decider, forgotten);
    }
    goes_on = forgotten.size() > 1000;
  }
}

// Shared with tasks that may outlive its owner. After `stop` they do not touch the pool.
class BackgroundRecovery::Rounds : public std::enable_shared_from_this<Rounds> {
 public:
  Rounds(TaskPool& tasks, Log log) : tasks_(&tasks), log_(std::move(log)) {}

  void add(const std::shared_ptr<ConnectionSource>& database) {
    const MutexLock lock(mutex_);
    if (std::ranges::count(databases_, database) == 0) {
      databases_.push_back(database);
      const TaskPool::Time soon = DriverClock::now() + std::chrono::seconds(1);
      for (; allow_commits_across(databases_) && started_ < databases_.size(); ++started_) {
        plan({.database = databases_[started_], .next_tidying = soon + between_tidyings}, soon);
      }
    }
  }

  void stop() {
    const MutexLock lock(mutex_);
    tasks_ = nullptr;
    databases_.clear();
  }

 private:
  static constexpr std::chrono::minutes between_tidyings{1};
  static constexpr std::chrono::minutes decisions_kept{10};

  struct Round {
    std::shared_ptr<ConnectionSource> database;
    TaskPool::Time next_tidying;
    bool can_prepare = false;
    bool is_down = false;
    std::string complaint;
  };

  void plan(Round round, TaskPool::Time time) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const TaskPool::Kind kind = round.is_down ? TaskPool::Kind::may_hang : TaskPool::Kind::prompt;
    const auto task = [weak = weak_from_this(), round = std::move(round)] {
      if (const auto rounds = weak.lock()) {
        rounds->take(round);
      }
    };
    tasks_->run_at(time, task, kind);
  }

  // Only a restart lets a server prepare that could not, so it is looked at seldom, and keeps no connection for that.
  void take(Round round) {
    const Polling polling;
    try {
      round.is_down = true;
      const ConnectionHandle connection =
          round.can_prepare ? spare_connection(*round.database) : own_connection(*round.database);
      const Recovery::Look look = recovery_.look_at(round.database, *connection);
      round.is_down = false;
      round.can_prepare = look.identity.can_prepare;
      std::ranges::for_each(look.parts,
                            [&](const PreparedPart& part) { finish_if_abandoned(round, *connection, part); });
      if (look.identity.can_decide && DriverClock::now() >= round.next_tidying) {
        round.next_tidying = DriverClock::now() + between_tidyings;
        recovery_.forget_old_commits(*connection, decisions_kept);
      }
    } catch (...) {
      log_.debug("{}: cannot look after commits across databases: {}", round.database->name(), current_error_text());
    }
    const std::chrono::seconds pause(round.can_prepare || round.is_down ? 2 : 30);
    const MutexLock lock(mutex_);
    if (tasks_ != nullptr) {
      plan(std::move(round), DriverClock::now() + pause);
    }
  }

  void finish_if_abandoned(Round& round, Connection& connection, const PreparedPart& part) {
    try {
      if (const auto decision = part.age >= abandoned_after ? recovery_.finish(connection, part) : std::nullopt) {
        log_.warn("{}: {} the abandoned transaction {}", round.database->name(),
                  decision == Decision::committed ? "committed" : "rolled back", part.name.text());
      }
    } catch (const Error& error) {
      if (std::exchange(round.complaint, error.what()) != error.what()) {
        log_.warn("{}: cannot finish the abandoned transaction {}: {}", round.database->name(), part.name.text(),
                  error.what());
      }
    }
  }

  Recovery recovery_;
  Mutex mutex_;
  TaskPool* tasks_ ABSL_GUARDED_BY(mutex_);
  Databases databases_ ABSL_GUARDED_BY(mutex_);
  std::size_t started_ ABSL_GUARDED_BY(mutex_) = 0;
  Log log_;
};

BackgroundRecovery::BackgroundRecovery(const Databases& databases, std::shared_ptr<TaskPool> tasks, Log log)
    : tasks_(std::move(tasks)), rounds_(std::make_shared<Rounds>(*tasks_, std::move(log))) {
  std::ranges::for_each(databases, [this](const auto& database) { add(database); });
}

BackgroundRecovery::~BackgroundRecovery() { rounds_->stop(); }

void BackgroundRecovery::add(const std::shared_ptr<ConnectionSource>& database) { rounds_->add(database); }

}  // namespace attune::detail
