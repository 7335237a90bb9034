// Reads and transactions for programs on Asio. This is the only header that needs it.
#pragma once

#include <asio/any_io_executor.hpp>
#include <asio/async_result.hpp>
#include <asio/awaitable.hpp>
#include <asio/use_awaitable.hpp>

#include <chrono>
#include <cstddef>
#include <exception>
#include <optional>
#include <type_traits>
#include <utility>

#include "attune/asio/call_pool.hpp"
#include "attune/database.hpp"

namespace attune {

struct AsyncOptions {
  std::size_t threads = 8;
  std::size_t most_waiting = 10'000;  // calls that wait for a thread; one more fails with Unavailable
};

// Any number of threads may use one at once. It must not outlive its Database, and its end waits for the calls in hand.
//
// A call completes with (std::exception_ptr, result), on the executor of its handler or else on the one given here, and
// never while its function is running. A result that has no default constructor comes as a std::optional, except to
// asio::use_awaitable. A call that is cancelled has no effect, and fails with asio::error::operation_aborted.
class AsyncDatabase {
 public:
  AsyncDatabase(Database& database, asio::any_io_executor executor, const AsyncOptions& options = {})
      : database_(database), executor_(std::move(executor)), pool_(options.threads, options.most_waiting) {}

  // `reads` takes the Database. It is tried on the cache at once, and after a miss runs again on the pool, so it should
  // have no other effects. The time-out counts from this call, and 0 is none.
  template <class Reads, class Token>
  auto read(std::chrono::milliseconds timeout, Reads reads, Token&& token) {
    static_assert(std::is_invocable_v<Reads&, Database&>, "The function of a read takes a Database&.");
    using Result = std::invoke_result_t<Reads&, Database&>;
    static_assert(std::is_object_v<Result>, "The function of a read has to return a value.");
    if constexpr (is_awaiting<std::remove_cvref_t<Token>>) {
      return await_read<Result>(timeout, std::move(reads), token);
    } else {
      const auto begin = [this, timeout](auto handler, Reads given) {
        if (detail::CallResult<Result> tried = from_cache<Result>(given); tried.error || tried.value) {
          detail::Completion(std::move(handler), executor_).send(std::move(tried));
        } else {
          pool_.start<Result>(reading(std::move(given)), timeout, std::move(handler), executor_);
        }
      };
      return asio::async_initiate<Token, detail::SignatureFor<Result>>(begin, token, std::move(reads));
    }
  }
  template <class Reads, class Token>
  auto read(Reads reads, Token&& token) {
    return read({}, std::move(reads), std::forward<Token>(token));
  }

  // Database::transact on the pool. The time-out includes the wait for a thread.
  template <class Body, class Token>
  auto transact(const TransactionOptions& options, Body body, Token&& token) {
    static_assert(std::is_invocable_v<Body&, Transaction&>, "The function of a transaction takes a Transaction&.");
    using Result = std::invoke_result_t<Body&, Transaction&>;
    auto work = [this, options = options, body = std::move(body)](const detail::CallBounds& bounds) mutable {
      options.timeout = bounds.time_left().value_or(options.timeout);
      const auto run = [&](auto step) {
        detail::run_within({}, bounds.is_cancellable ? bounds.cancelled : nullptr, [&] { step(database_); });
      };
      const auto on_database = [&](Database& database) { return database.transact(options, body); };
      return detail::returning<Database>(on_database, run);
    };
    if constexpr (is_awaiting<std::remove_cvref_t<Token>>) {
      return await_pool<Result>(std::move(work), options.timeout, token);
    } else {
      return on_pool<Result, Token>(std::move(work), options.timeout, token);
    }
  }
  template <class Body, class Token>
  auto transact(Body body, Token&& token) {
    return transact({}, std::move(body), std::forward<Token>(token));
  }

 private:
  template <class Token>
  static constexpr bool is_awaiting = detail::AwaitingToken<Token>::value;

  template <class Result, class Reads>
  detail::CallResult<Result> from_cache(Reads& reads) {
    try {
      return {.value = database_.if_cached(reads)};
    } catch (...) {
      return {.error = std::current_exception()};
    }
  }

  template <class Reads>
  auto reading(Reads reads) {
    return [this, reads = std::move(reads)](const detail::CallBounds& bounds) mutable {
      return detail::returning<Database>(
          reads, [&](auto step) { detail::run_within(bounds.deadline, bounds.cancelled, [&] { step(database_); }); });
    };
  }

  template <class Result, class Token, class Work>
  auto on_pool(Work work, std::chrono::milliseconds timeout, Token& token) {
    const auto begin = [this, timeout](auto handler, Work given) {
      pool_.start<Result>(std::move(given), timeout, std::move(handler), executor_);
    };
    return asio::async_initiate<Token, detail::SignatureFor<Result>>(begin, token, std::move(work));
  }

#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wsubobject-linkage"  // of a coroutine's frame that holds a local lambda
#endif
  // A hit does not suspend its caller.
  template <class Result, class Reads, class Executor>
  asio::awaitable<Result, Executor> await_read(std::chrono::milliseconds timeout, Reads reads,
                                               asio::use_awaitable_t<Executor> token) {
    if (std::optional<Result> hit = database_.if_cached(reads)) {
      co_return std::move(*hit);
    }
    auto miss = await_pool<Result>(reading(std::move(reads)), timeout, token);
    co_return co_await std::move(miss);
  }

  template <class Result, class Work, class Executor>
  asio::awaitable<Result, Executor> await_pool(Work work, std::chrono::milliseconds timeout,
                                               asio::use_awaitable_t<Executor> token) {
    auto call = on_pool<Result, asio::use_awaitable_t<Executor>>(std::move(work), timeout, token);
    if constexpr (std::is_void_v<Result> || std::is_default_constructible_v<Result>) {
      co_return co_await std::move(call);
    } else {
      co_return *co_await std::move(call);
    }
  }
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

  Database& database_;
  asio::any_io_executor executor_;
  detail::CallPool pool_;
};

}  // namespace attune
