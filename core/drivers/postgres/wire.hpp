// A libpq connection that never waits past a deadline. One thread uses it at a time.
//
// Whatever finds the connection lost or the deadline passed closes the connection and throws Unavailable.
#pragma once

#include <libpq-fe.h>

#include <string>
#include <utility>

#include "core/drivers/deadline.hpp"
#include "core/drivers/postgres/opening.hpp"
#include "core/drivers/postgres/results.hpp"
#include "core/log/log.hpp"

namespace attune::detail {

class PgWire {
 public:
  PgWire(const std::string& url, std::chrono::milliseconds timeout, Log log);
  PgWire(const PgWire&) = delete;
  PgWire& operator=(const PgWire&) = delete;

  const std::string& name() const { return name_; }
  const Log& log() const { return log_; }
  PGconn* get() const;  // throws if it is closed
  bool is_open() const { return connection_ != nullptr; }
  bool still_open();  // looks, without waiting, for the server's goodbye
  PGTransactionStatusType transaction_status() const { return PQtransactionStatus(connection_.get()); }

  void set_deadline(DriverDeadline deadline) { deadline_ = deadline; }
  void check(int sent);  // the result of one of libpq's sending functions
  void flush();
  PgResult next_result();  // null after the last result of a command
  bool cancel();           // asks the server to stop the running command; false if it did not take the request in time
  void read_copy(FunctionRef<void(std::string_view)> each_message, FunctionRef<void()> before_waiting);

  // Whether, since the last call, the server gave up waiting for a synchronous standby. It reports that as a success.
  bool left_commit_unreplicated() { return std::exchange(unreplicated_, false); }

  void close() { connection_.reset(); }
  [[noreturn]] void lose(const std::string& reason);

 private:
  void receive(short events);
  void notice(const PGresult* result);
  std::string last_error() const;

  std::string name_;
  Log log_;
  DriverDeadline deadline_ = no_deadline;
  DriverClock::time_point heard_at_;
  std::string goodbye_;  // the fatal error that the server sent, if it did
  bool unreplicated_ = false;
  PgHandle connection_;
};

}  // namespace attune::detail
