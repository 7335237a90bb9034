// Keeps one process's cache of one database coherent, through a server or from the log itself. Threads may share it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "attune/connection_source.hpp"
#include "attune/monitoring.hpp"
#include "attune/settings.hpp"
#include "core/capture/change_log.hpp"
#include "core/coherence/change_sink.hpp"
#include "core/threads/task_pool.hpp"

namespace attune::detail {

class Follower {
 public:
  virtual ~Follower() = default;  // gives up its lease; the sink is not called afterwards

  // Reads the log once on the caller's thread, and then follows it in the background whatever that gave. Throws
  // Unavailable if the database is down, and Invalid if it was set up for another mode or lease.
  virtual void start() = 0;
  virtual void watch(std::vector<TableName> tables) = 0;  // as well as those watched so far
  virtual bool has_log() const = 0;                       // as far as is known
  // The sink has been told of every change up to there. Nothing while no log is being followed.
  virtual std::optional<LogCursor> position() const = 0;

  // A pooled connection had a vantage that a cache did not know. True if the feed will reconnect because of this call.
  virtual bool saw_vantage(const std::string& vantage) = 0;

  // After a commit that had ended by `when`: nudges the server, and in strict mode waits for the barrier.
  virtual void committed(Instant when) = 0;
  virtual FeedState state() const = 0;
};

inline std::shared_ptr<TaskPool> make_feed_threads() { return std::make_shared<TaskPool>(3, 24); }

// In local mode it reads no log: it inspects the tables, and serves for ever.
std::unique_ptr<Follower> make_follower(std::shared_ptr<ConnectionSource> database, const Settings& settings,
                                        ChangeSink& sink, std::shared_ptr<TaskPool> tasks = make_feed_threads());

}  // namespace attune::detail
