// Brings the result of a call back to its caller's executor.
#pragma once

#include <asio/any_io_executor.hpp>
#include <asio/associated_cancellation_slot.hpp>
#include <asio/associated_executor.hpp>
#include <asio/executor_work_guard.hpp>
#include <asio/post.hpp>
#include <asio/use_awaitable.hpp>

#include <exception>
#include <optional>
#include <type_traits>
#include <utility>

namespace attune::detail {

template <class Token>
struct AwaitingToken : std::false_type {};
template <class Executor>
struct AwaitingToken<asio::use_awaitable_t<Executor>> : std::true_type {};

template <class Result>
struct CallResult {
  using Delivered = std::conditional_t<std::is_default_constructible_v<Result>, Result, std::optional<Result>>;
  using Signature = void(std::exception_ptr, Delivered);

  std::exception_ptr error{};
  std::optional<Result> value{};

  template <class Work>
  void take_from(const Work& work) {
    value.emplace(work());
  }
  template <class Handler>
  void deliver(Handler& handler) {
    std::move(handler)(std::move(error), value ? Delivered(std::move(*value)) : Delivered());
  }
};

template <>
struct CallResult<void> {
  using Signature = void(std::exception_ptr);

  std::exception_ptr error{};

  template <class Work>
  void take_from(const Work& work) {
    work();
  }
  template <class Handler>
  void deliver(Handler& handler) {
    std::move(handler)(std::move(error));
  }
};

template <class Result>
using SignatureFor = typename CallResult<Result>::Signature;

// It keeps the executor's loop running until the handler has been called.
template <class Handler>
class Completion {
 public:
  Completion(Handler handler, const asio::any_io_executor& otherwise)
      : work_(asio::get_associated_executor(handler, otherwise)), handler_(std::move(handler)) {}

  auto cancellation_slot() const { return asio::get_associated_cancellation_slot(handler_); }

  template <class Result>
  void send(CallResult<Result> result) && {
    const auto until_posted = work_;  // or the loop could end, and be destroyed, while this thread still wakes it
    asio::post(until_posted.get_executor(), [self = std::move(*this), result = std::move(result)]() mutable {
      self.cancellation_slot().clear();
      result.deliver(self.handler_);
    });
  }

 private:
  asio::executor_work_guard<asio::associated_executor_t<Handler, asio::any_io_executor>> work_;
  Handler handler_;
};

}  // namespace attune::detail
