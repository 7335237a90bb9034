#include "core/drivers/postgres/wire.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <future>
#include <thread>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/drivers/drivers.hpp"

namespace attune::detail {
namespace {

bool is_fatal(const PGresult* result) {
  const std::string_view severity = error_field(result, PG_DIAG_SEVERITY_NONLOCALIZED);
  return severity == "FATAL" || severity == "PANIC";
}

}  // namespace

PgWire::PgWire(const std::string& url, std::chrono::milliseconds timeout, Log log)
    : name_(without_password(url)), log_(std::move(log)) {
  connection_ = open_postgres(url, timeout, [this](PGconn* connection) {
    PQsetNoticeReceiver(
        connection, [](void* self, const PGresult* result) { static_cast<PgWire*>(self)->notice(result); }, this);
  });
  deadline_ = CallLimits::deadline_within(timeout);
}

PGconn* PgWire::get() const {
  if (!connection_) {
    throw Unavailable(fmt::format("{}: the connection was lost", name_));
  }
  return connection_.get();
}

bool PgWire::still_open() {
  // Looking takes a system call, and so recent a loss might as well have come during the next statement.
  if (constexpr std::chrono::microseconds just_now(50); goodbye_.empty() && DriverClock::now() - heard_at_ < just_now) {
    return is_open();
  }
  while (is_open()) {
    pollfd socket{.fd = PQsocket(get()), .events = POLLIN};
    if (poll(&socket, 1, 0) <= 0) {
      return true;
    }
    const bool readable = PQconsumeInput(get()) != 0;
    PQisBusy(get());  // parses what arrived
    if (!readable || !goodbye_.empty()) {
      close();
    }
  }
  return false;
}

void PgWire::receive(short events) {
  if (!wait_for_socket(get(), events, deadline_)) {
    // The server would not notice the closed connection while the statement waits for a lock.
    if (Cancellation::flag() != nullptr && has_passed(CallLimits::deadline())) {
      cancel();
    }
    lose("timed out waiting for the server");
  }
  check(PQconsumeInput(get()));
  heard_at_ = DriverClock::now();
}

void PgWire::check(int sent) {
  if (sent <= 0) {
    lose("the connection was lost: " + last_error());
  }
}

// It reads too: the server stops taking commands while its answers are not taken.
void PgWire::flush() {
  for (int pending = PQflush(get()); pending != 0; pending = PQflush(get())) {
    check(pending);
    receive(POLLIN | POLLOUT);
  }
}

PgResult PgWire::next_result() {
  while (PQisBusy(get()) != 0) {
    receive(POLLIN);
  }
  PgResult result(PQgetResult(get()));
  if (result && is_failure(result.get()) && (is_fatal(result.get()) || PQstatus(get()) == CONNECTION_BAD)) {
    lose("the connection was lost: " + on_one_line(error_text(result.get())));
  }
  return result;
}

// Whether the COPY succeeded is told by the result that follows it.
void PgWire::read_copy(FunctionRef<void(std::string_view)> each_message, FunctionRef<void()> before_waiting) {
  constexpr int ended = -1;
  char* bytes = nullptr;
  for (int length = 0; (length = PQgetCopyData(get(), &bytes, 1)) != ended;) {
    if (length == 0) {
      before_waiting();
      receive(POLLIN);
    } else {
      check(length);
      const std::unique_ptr<char, decltype(&PQfreemem)> owned(bytes, PQfreemem);
      each_message({bytes, static_cast<std::size_t>(length)});
    }
  }
}

// PQcancel has no time-out, so it runs on a thread that can be left behind.
bool PgWire::cancel() {
  std::packaged_task<bool()> task([request = std::shared_ptr<PGcancel>(PQgetCancel(get()), PQfreeCancel)] {
    std::array<char, 256> error{};
    return request && PQcancel(request.get(), error.data(), static_cast<int>(error.size())) != 0;
  });
  std::future<bool> taken = task.get_future();
  std::thread thread(std::move(task));
  if (taken.wait_until(std::min(deadline_, CallLimits::deadline_within(std::chrono::seconds(5)))) !=
      std::future_status::ready) {
    thread.detach();
    return false;
  }
  thread.join();
  return taken.get();
}

void PgWire::lose(const std::string& reason) {
  close();
  throw Unavailable(fmt::format("{}: {}", name_, reason));
}

void PgWire::notice(const PGresult* result) {
  // The warning has no code of its own, and its text may be translated.
  unreplicated_ = unreplicated_ || error_field(result, PG_DIAG_SOURCE_FUNCTION) == "SyncRepWaitForLSN";
  if (is_fatal(result)) {
    goodbye_ = error_text(result);
  } else if (error_field(result, PG_DIAG_SEVERITY_NONLOCALIZED) == "WARNING") {
    log_.warn("{}: {}", name_, error_text(result));
  } else {
    log_.info("{}: {}", name_, error_text(result));
  }
}

std::string PgWire::last_error() const {
  return goodbye_.empty() ? on_one_line(PQerrorMessage(connection_.get())) : goodbye_;
}

}  // namespace attune::detail
