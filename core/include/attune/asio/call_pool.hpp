// The threads on which asynchronous calls block. Any number of threads may start calls at once.
#pragma once

#include <asio/cancellation_signal.hpp>
#include <asio/error.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <asio/system_error.hpp>
#include <asio/thread_pool.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <memory>
#include <optional>
#include <utility>

#include "attune/asio/completion.hpp"
#include "attune/error.hpp"
#include "attune/function_ref.hpp"

namespace attune::detail {

struct CallBounds {
  std::optional<std::chrono::steady_clock::time_point> deadline{};
  const std::atomic<bool>* cancelled = nullptr;
  bool is_cancellable = false;

  std::optional<std::chrono::milliseconds> time_left() const {
    if (!deadline) {
      return std::nullopt;
    }
    return std::max(std::chrono::milliseconds(1),
                    std::chrono::ceil<std::chrono::milliseconds>(*deadline - std::chrono::steady_clock::now()));
  }
};

// Whoever claims it first ends it: a thread of the pool, a cancellation or the deadline.
class PooledCall {
 public:
  virtual ~PooledCall() = default;

  // `on_end` comes before the caller can go on.
  void run(FunctionRef<void()> on_end) { claim() ? work_and_complete(on_end) : on_end(); }
  void cancel() {
    cancelled_ = true;
    give_up(aborted());
  }
  void give_up(std::exception_ptr error) {
    if (claim()) {
      fail(std::move(error));
    }
  }

  CallBounds bounds{.cancelled = &cancelled_};

 protected:
  // The error of a wait that a cancellation has ended says only that time ran out.
  std::exception_ptr error_in_hand() const {
    try {
      throw;
    } catch (const Unavailable&) {
      return cancelled_ ? aborted() : std::current_exception();
    } catch (const Conflict& conflict) {
      return cancelled_ && conflict.retryable() ? aborted() : std::current_exception();
    } catch (...) {
      return std::current_exception();
    }
  }

 private:
  static std::exception_ptr aborted() {
    return std::make_exception_ptr(asio::system_error(asio::error::operation_aborted));
  }
  bool claim() { return !claimed_.exchange(true); }
  virtual void work_and_complete(FunctionRef<void()> on_end) = 0;
  virtual void fail(std::exception_ptr error) = 0;

  std::atomic<bool> claimed_{false};
  std::atomic<bool> cancelled_{false};
};

template <class Result, class Work, class Handler>
class PooledCallOf final : public PooledCall {
 public:
  PooledCallOf(Work work, Completion<Handler> completion)
      : work_(std::move(work)), completion_(std::move(completion)) {}

 private:
  void work_and_complete(FunctionRef<void()> on_end) override {
    CallResult<Result> result;
    try {
      result.take_from([this] { return (*work_)(bounds); });
    } catch (...) {
      result.error = error_in_hand();
    }
    on_end();
    complete(std::move(result));
  }
  void fail(std::exception_ptr error) override { complete({.error = std::move(error)}); }
  void complete(CallResult<Result> result) {
    work_.reset();  // what it has captured may not outlive the caller's next step
    std::move(completion_).send(std::move(result));
  }

  std::optional<Work> work_;
  Completion<Handler> completion_;
};

class CallPool {
 public:
  CallPool(std::size_t threads, std::size_t most_waiting)
      : threads_(at_least_one(threads)), most_waiting_(most_waiting), pool_(threads_) {}
  CallPool(const CallPool&) = delete;
  CallPool& operator=(const CallPool&) = delete;
  ~CallPool() {
    pool_.join();
    clock_.join();
  }

  template <class Result, class Work, class Handler>
  void start(Work work, std::chrono::milliseconds timeout, Handler handler, const asio::any_io_executor& otherwise) {
    Completion<Handler> completion(std::move(handler), otherwise);
    const asio::cancellation_slot slot = completion.cancellation_slot();
    enqueue(std::make_shared<PooledCallOf<Result, Work, Handler>>(std::move(work), std::move(completion)), timeout,
            slot);
  }

 private:
  static std::size_t at_least_one(std::size_t threads) {
    if (threads == 0) {
      throw Invalid("an AsyncDatabase needs at least one thread");
    }
    return threads;
  }

  void enqueue(const std::shared_ptr<PooledCall>& call, std::chrono::milliseconds timeout,
               asio::cancellation_slot slot) {
    if (timeout.count() > 0 && timeout < std::chrono::years(1)) {
      call->bounds.deadline = std::chrono::steady_clock::now() + timeout;
    }
    const std::size_t ahead = calls_++;
    if (ahead >= threads_ && ahead - threads_ >= most_waiting_) {
      --calls_;
      call->give_up(std::make_exception_ptr(Unavailable("too many calls are waiting for a thread")));
      return;
    }
    call->bounds.is_cancellable = slot.is_connected();
    if (slot.is_connected()) {
      slot.assign([call](asio::cancellation_type /*type*/) { call->cancel(); });
    }
    const auto alarm = ahead >= threads_ && call->bounds.deadline ? set_alarm(call) : nullptr;
    asio::post(pool_, [this, call, alarm] {
      if (alarm) {
        asio::post(clock_, [alarm] { alarm->cancel(); });
      }
      call->run([this] { --calls_; });
    });
  }

  std::shared_ptr<asio::steady_timer> set_alarm(const std::shared_ptr<PooledCall>& call) {
    auto alarm = std::make_shared<asio::steady_timer>(clock_, *call->bounds.deadline);
    alarm->async_wait([call](const asio::error_code& stopped) {
      if (!stopped) {
        call->give_up(std::make_exception_ptr(Unavailable("the call timed out waiting for a thread")));
      }
    });
    return alarm;
  }

  std::size_t threads_;
  std::size_t most_waiting_;
  std::atomic<std::size_t> calls_{0};  // running or waiting
  asio::thread_pool clock_{1};         // for deadlines, which pass while all the others are blocked
  asio::thread_pool pool_;
};

}  // namespace attune::detail
