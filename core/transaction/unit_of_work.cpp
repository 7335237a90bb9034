#include "core/transaction/unit_of_work.hpp"

#include "core/drivers/moved.hpp"
#include "core/engine/cache_only.hpp"
#include "core/engine/engine.hpp"
#include "core/log/log.hpp"
#include "core/model/about_class.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/failure.hpp"

namespace attune::detail {

Attempt Attempt::first(const TransactionOptions& options, SharedBinding binding) {
  require_leave_to_block();
  if (options.retries < 0 || options.timeout.count() < 0) {
    throw Invalid("a transaction's retries and time-out cannot be negative");
  }
  constexpr std::chrono::milliseconds longest = std::chrono::years(100);
  const bool limited = options.timeout.count() != 0 && options.timeout < longest;
  return {.deadline = limited ? Deadline(std::chrono::steady_clock::now() + options.timeout) : Deadline(),
          .binding = std::move(binding)};
}

UnitOfWork::UnitOfWork(DatabaseState& database, const TransactionOptions& options, const Attempt& attempt)
    : Session(database.engine.model()),
      database_(database),
      options_(options),
      attempt_(attempt),
      links_(database.engine, database.lock_holders, options_, attempt.deadline, attempt.binding.get()),
      reads_(*this),
      clock_(database.engine.settings(), options.processing_time, attempt.earliest_processing_time),
      keys_(*this),
      write_hooks_(*this, database.hooks.snapshot()),
      routes_version_(database.engine.topology().routes().version()) {}

const Storage& UnitOfWork::storage(const Placement& placement) {
  if (const auto known = by_placement_.find(&placement); known != by_placement_.end()) {
    return *known->second;
  }
  const Storage& made = database_.storages.of(placement);
  by_placement_[&placement] = &made;
  return made;
}

const Storage& UnitOfWork::storage(const Class& mapped, const ValueView& source) {
  if (last_storage_ != nullptr && &last_storage_->mapped == &mapped && (!mapped.source || same(last_source_, source))) {
    return *last_storage_;
  }
  if (mapped.index >= model().classes().size() || &model()[mapped.index] != &mapped) {
    throw Invalid(mapped.name + " belongs to another model than the one that this database was opened with");
  }
  std::pair key(mapped.index, source.is_null() ? std::string() : "=" + to_text(source));
  auto known = by_source_.find(key);
  if (known == by_source_.end()) {
    const CallLimits limits(attempt_.deadline.value_or(no_deadline));
    known = by_source_.try_emplace(std::move(key), &storage(engine().topology().place(mapped, source)), source).first;
  }
  last_source_ = source;
  last_storage_ = known->second.first;
  return *last_storage_;
}

const Storage& UnitOfWork::storage_of(const Row& row) {
  const Class& mapped = model().class_of(row);
  return storage(mapped, mapped.source ? row.get(mapped.attributes[*mapped.source].field) : ValueView());
}

void UnitOfWork::require_usable() {
  if (ended_) {
    throw Invalid("the transaction has ended");
  }
  if (const std::exception_ptr cause = failure()) {
    throw_already_failed(cause);
  }
  links_.require_time_left();
  if (engine().topology().routes().is_following() && !by_source_.empty()) {
    require_sources_unmoved();
  }
}

// It keeps the routes that it has once had, which are safe for only a little longer than a book is trusted.
void UnitOfWork::require_sources_unmoved() {
  const Routes& routes = engine().topology().routes();
  const Routes::Time now = routes.now();
  const std::uint64_t version = routes.version();
  if (std::exchange(routes_version_, version) == version && now < routes_checked_at_ + engine().settings().lease / 50) {
    return;
  }
  const CallLimits limits(attempt_.deadline.value_or(no_deadline));
  for (const auto& [key, known] : by_source_) {
    const auto& [storage, source] = known;
    if (&engine().topology().place(storage->mapped, source) != &storage->placement) {
      fail(moved_meanwhile());
    }
  }
  routes_checked_at_ =
      routes.now() + 4 * (routes.now() - now);  // thousands of sources take a fifth of the time at most
}

void UnitOfWork::note_failure() {
  if (!failure_ && !ended_) {
    failure_ = std::current_exception();
  }
}

void UnitOfWork::fail(const Conflict& conflict) {
  failure_ = std::make_exception_ptr(conflict);
  std::rethrow_exception(failure_);
}

void UnitOfWork::fail_as_outdated(const Placement& placement, const Row& read) {
  const CallLimits limits = links_.limits_for(placement);
  engine().forget(placement, read);
  fail(Conflict(describe_row(model(), read) + " has been changed or removed since it was read",
                Conflict::Retry::may_succeed, about(model().class_of(read))));
}

void UnitOfWork::under_savepoint(FunctionRef<void()> body, OnSuccess on_success) {
  flush();
  const std::size_t hooks = hooks_.size();
  const std::size_t seen = reads_.seen_count();
  const std::uint64_t changes = changes_;
  links_.enter_savepoint();
  objects_.enter_savepoint();
  try {
    body();
    flush();
    if (on_success == OnSuccess::keep) {
      links_.release_savepoint();
      objects_.release_savepoint();
      return;
    }
  } catch (...) {
    if (!ended_ && !ends_transaction(failure())) {
      undo_savepoint(hooks, seen);
      changes_ = changes;
    }
    throw;
  }
  undo_savepoint(hooks, seen);
}

void UnitOfWork::undo_savepoint(std::size_t hooks, std::size_t seen) {
  failure_ = nullptr;
  hooks_.resize(hooks);
  objects_.roll_back_savepoint();
  dirty_.clear();
  write_hooks_.forget_edits();
  forget_pending();
  reads_.forget_seen(seen);
  forget_what_was_read();
  links_.roll_back_savepoint();
}

void UnitOfWork::after_commit(std::function<void()> hook) {
  require_usable();
  if (in_draft()) {
    throw Invalid("a draft cannot keep an after_commit hook");
  }
  hooks_.push_back(std::move(hook));
}

void UnitOfWork::commit() {
  if (!ended_ && (links_.depth() > 0 || write_hooks_.is_running()) && !failure()) {
    throw Invalid("a transaction cannot commit from inside nested(), a hook or a draft");
  }
  try {
    flush(keys_.has_counters() ? AfterWrites::more : AfterWrites::commit);
    keys_.store_counters();
    links_.commit();
  } catch (...) {
    note_failure();
    roll_back();
    throw;
  }
  ended_ = true;
  committed_ = true;
  const Cancellation too_late(nullptr);
  // The commit stands whatever a hook does, so an exception from one would only mislead the caller.
  for (const auto& hook : std::exchange(hooks_, {})) {
    try {
      hook();
    } catch (...) {
      Log::sql(engine().settings().loggers).warn("an after_commit hook failed: {}", current_error_text());
    }
  }
}

void UnitOfWork::abandon() {
  roll_back();
  failure_ = nullptr;
}

void UnitOfWork::roll_back() noexcept {
  failure_ = failure();
  ended_ = true;
  hooks_.clear();
  draft_ = nullptr;
  links_.close();
}

}  // namespace attune::detail
