// A server's connection to one database, which holds the lock and reads the log. Its calls wait for the database.
// One thread uses it at a time.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "attune/connection_source.hpp"
#include "core/coherence/direct_reader.hpp"

namespace attune::detail {

// A call that throws has let go of the connection and the lock.
class LockedLog {
 public:
  struct Attempt {
    CaptureSettings settings;
    bool locked = false;
  };

  explicit LockedLog(std::shared_ptr<ConnectionSource> database) : database_(std::move(database)) {}

  Attempt try_lock();
  // These only with the lock.
  LogBatch read(const ReadRequest& request);
  // `new_vantage` is that of a newer connection, if one has been made. It throws if that is not this one's.
  LogSize inspect(const std::optional<std::string>& new_vantage);

 private:
  void let_go();

  std::shared_ptr<ConnectionSource> database_;
  std::unique_ptr<Connection> connection_;
  std::shared_ptr<void> lock_;
  LogTail tail_;
  unsigned failures_ = 0;
};

}  // namespace attune::detail
