#include "core/transaction/links/links.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <thread>
#include <utility>

#include "core/drivers/moved.hpp"
#include "core/drivers/session_variable.hpp"
#include "core/engine/engine.hpp"
#include "core/transaction/links/commit_across.hpp"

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
  // What it has read of a source at the old place may have changed at the new one.
  const std::uint64_t routes = engine_.topology().routes().version();
  if (std::exchange(routes_version_, routes) != routes && !links_.empty()) {
    refusal_ = std::make_exception_ptr(moved_meanwhile());
    std::rethrow_exception(refusal_);
  }
  const bool writes_elsewhere =
      !claimed_.empty() && !has_claimed(database) && !placement.mapped().pure && !options_.across_databases;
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
  set_session_variable(*link, binding_);
  limit_lock_waits(*link);
  if (takes_lock) {
    lock_holders_.add(*link);
  }
  return link;
}

ConnectionHandle Links::lend(const Placement& placement) {
  const std::shared_ptr<Link>& link = open(placement);
  return {link.get(), [link](Connection*) {}};
}

void Links::claim(const Placement& placement, const Row* row) {
  if (options_.read_only) {
    throw Invalid(fmt::format("cannot write {} in a read-only transaction", placement.mapped().name));
  }
  if (placement.mapped().pure) {
    return;
  }
  await_arrival(placement, row);
  if (!has_claimed(placement.database())) {
    add_claim(placement);
  }
}

bool Links::has_claimed(const ConnectionSource& database) const {
  return std::ranges::any_of(claimed_, [&](const Placement* other) { return &other->database() == &database; });
}

void Links::add_claim(const Placement& placement) {
  for (const Placement* other : claimed_) {
    const bool are_files = other->dialect() == Dialect::sqlite && placement.dialect() == Dialect::sqlite;
    if (!options_.across_databases || are_files) {
      refusal_ = std::make_exception_ptr(Invalid(fmt::format(
          "a transaction writes to one {}, and this one has written to {} ({}), so it cannot write to a second, "
          "{} ({}); nothing has been committed",
          options_.across_databases ? "SQLite database, since those cannot prepare a commit"
                                    : "database unless it says across_databases",
          other->database().name(), other->mapped().name, placement.database().name(), placement.mapped().name)));
      std::rethrow_exception(refusal_);
    }
  }
  claimed_.push_back(&placement);
  if (writes_to_several()) {
    std::ranges::sort(claimed_, {}, [](const Placement* each) { return each->database().name(); });
    std::ranges::for_each(claimed_, [this](const Placement* each) { engine_.know_database(*each); });
    std::ranges::for_each(links_, [this](const auto& link) { limit_lock_waits(*link); });
  }
}

std::size_t Links::rank_of(const Placement& placement) const {
  const auto found =
      std::ranges::find(claimed_, &placement.database(), [](const Placement* each) { return &each->database(); });
  return static_cast<std::size_t>(found - claimed_.begin());
}

// No database sees a deadlock that goes through another. The limits differ, so that one side gives way first.
void Links::limit_lock_waits(Link& link) const {
  if (writes_to_several() && link.dialect() == Dialect::postgres) {
    link.execute_script(fmt::format("SET LOCAL lock_timeout = {}", 1000 + std::random_device()() % 1000));
  }
}

void Links::await_arrival(const Placement& placement, const Row* row) const {
  Routes& routes = engine_.topology().routes();
  const Class& mapped = placement.mapped();
  if (!mapped.source || !routes.has_recent_arrivals()) {
    return;
  }
  const Routes::Source source = row != nullptr && mapped.stores_source()
                                    ? Routes::Source(to_text(row->get(mapped.attributes[*mapped.source].field)))
                                    : std::nullopt;
  for (const auto until = routes.writable_from(placement.route(), source); DriverClock::now() < until;) {
    std::this_thread::sleep_until(Cancellation::next_look(std::min(until, deadline_.value_or(no_deadline))));
    require_time_left();
  }
}

Link& Links::for_writing(const Placement& placement) {
  if (placement.mapped().pure || !has_claimed(placement.database())) {
    claim(placement);
  }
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
    doubt_route_if_moved(*link);
    link->roll_back_to(depth_);
    limit_lock_waits(*link);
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

// The databases that were written go first, since they are the ones that can refuse.
void Links::commit() {
  const Cancellation too_late(nullptr);
  std::ranges::partition(links_, [&](const auto& link) { return has_claimed(link->database()); });
  if (writes_to_several()) {
    std::vector<Link*> written;
    for (const auto& link : links_) {
      if (link->writes() && has_claimed(link->database())) {
        written.push_back(link.get());
      }
    }
    if (written.size() > 1) {
      commit_across(written);
    }
    std::ranges::partition(links_, [](const auto& link) { return !link->in_transaction(); });
  }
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

// The fence may be heard of before the feed has told of the move.
void Links::doubt_route_if_moved(const Link& link) const noexcept {
  try {
    if (link.failure()) {
      std::rethrow_exception(link.failure());
    }
  } catch (const Conflict& conflict) {
    if (conflict.details().sqlstate == moved_sqlstate) {
      engine_.topology().routes().doubt(link.database());
    }
  } catch (...) {
    return;
  }
}

// Other processes are waited for only once every connection has been given back.
void Links::close() noexcept {
  const Cancellation too_late(nullptr);
  for (const auto& link : links_) {
    if (link->dialect() == Dialect::sqlite) {
      lock_holders_.remove(*link);
    }
    doubt_route_if_moved(*link);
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
