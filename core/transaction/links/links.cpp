#include "core/transaction/links/links.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/engine/engine.hpp"

namespace attune::detail {

const std::shared_ptr<Link>& Links::open(const Placement& placement) {
  auto found = std::ranges::find(links_, &placement.database(), [](const auto& link) { return &link->database(); });
  if (found == links_.end()) {
    found = links_.insert(found, connect_to(placement));
  }
  (*found)->reach_depth(depth_);
  return *found;
}

std::shared_ptr<Link> Links::connect_to(const Placement& placement) {
  ConnectionSource& database = placement.database();
  const bool writes_elsewhere = claimed_ != nullptr && &claimed_->database() != &database && !placement.mapped().pure;
  BeginOptions begin{.isolation = options_.isolation, .read_only = options_.read_only || writes_elsewhere};
  const bool takes_lock = database.dialect() == Dialect::sqlite && !begin.read_only;
  if (takes_lock) {
    lock_holders_.require_other_thread(database);
  }
  const CallLimits limits = limits_for(placement);
  auto link = std::make_shared<Link>(database, database.acquire());
  require_time_left();
  if (deadline_) {
    using std::chrono::milliseconds;
    begin.timeout =
        std::max(milliseconds(1), std::chrono::ceil<milliseconds>(*deadline_ - std::chrono::steady_clock::now()));
  }
  link->begin(begin);
  if (takes_lock) {
    lock_holders_.add(*link);
  }
  return link;
}

ConnectionHandle Links::lend(const Placement& placement) {
  const std::shared_ptr<Link>& link = open(placement);
  return {link.get(), [link](Connection*) {}};
}

void Links::claim(const Placement& placement) {
  if (options_.read_only) {
    throw Invalid(fmt::format("cannot write {} in a read-only transaction", placement.mapped().name));
  }
  if (placement.mapped().pure) {
    return;
  }
  if (claimed_ == nullptr) {
    claimed_ = &placement;
  } else if (&claimed_->database() != &placement.database()) {
    refusal_ = std::make_exception_ptr(Invalid(fmt::format(
        "a transaction writes to one database, and this one has written to {} ({}), so it cannot write to a second, "
        "{} ({}); nothing has been committed",
        claimed_->database().name(), claimed_->mapped().name, placement.database().name(), placement.mapped().name)));
    std::rethrow_exception(refusal_);
  }
}

Link& Links::for_writing(const Placement& placement) {
  claim(placement);
  Link& link = *open(placement);
  const CallLimits limits = limits_for(placement);
  link.start_writing(engine_, placement);
  return link;
}

void Links::release_savepoint() {
  for (const auto& link : links_) {
    link->release_to(depth_ - 1);
  }
  --depth_;
}

void Links::roll_back_savepoint() {
  --depth_;
  for (const auto& link : links_) {
    link->roll_back_to(depth_);
  }
  refusal_ = nullptr;
}

CallLimits Links::limits_for(const Placement& placement) const {
  const bool holds =
      std::ranges::any_of(links_, [&](const auto& link) { return &link->database() == &placement.database(); });
  return CallLimits(deadline_.value_or(no_deadline),
                    holds ? CallLimits::Holding::a_connection : CallLimits::Holding::nothing);
}

void Links::require_time_left() const {
  if (Cancellation::is_requested()) {
    throw Unavailable("the transaction was cancelled");
  }
  if (deadline_ && std::chrono::steady_clock::now() >= *deadline_) {
    throw Unavailable(fmt::format("the transaction ran past its time-out of {} ms", options_.timeout.count()));
  }
}

std::exception_ptr Links::failure() const {
  for (const auto& link : links_) {
    if (link->failure()) {
      return link->failure();
    }
  }
  return refusal_;
}

// The database that was written goes first, since it is the one that can refuse.
void Links::commit() {
  const Cancellation too_late(nullptr);
  std::ranges::partition(
      links_, [&](const auto& link) { return claimed_ != nullptr && &link->database() == &claimed_->database(); });
  const ConnectionSource* committed = nullptr;
  for (const auto& link : links_) {
    const bool lasts = link->has_effects() || !link->in_transaction();  // the last flush may have committed it
    try {
      link->commit();
    } catch (const Error& error) {
      if (committed == nullptr) {
        throw;
      }
      throw InDoubt(fmt::format("the transaction is committed in {}, but then failed in {}: {}", committed->name(),
                                link->database().name(), error.what()));
    }
    committed = lasts ? &link->database() : committed;
  }
  close();
}

// Other processes are waited for only once every connection has been given back.
void Links::close() noexcept {
  const Cancellation too_late(nullptr);
  for (const auto& link : links_) {
    if (link->dialect() == Dialect::sqlite) {
      lock_holders_.remove(*link);
    }
    link->rollback();
  }
  for (const auto& link : std::exchange(links_, {})) {
    if (const std::optional<Announcement> announcement = link->take_announcement()) {
      announcement->tell_other_processes();
    }
  }
  refusal_ = nullptr;
}

}  // namespace attune::detail
