#include "core/topology/routes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/error.hpp"

namespace attune::detail {
namespace {

bool is_among_routes(const std::vector<Route>& routes, const Route& route) {
  return std::ranges::any_of(
      routes, [&](const Route& other) { return other.database == route.database && other.schema == route.schema; });
}

}  // namespace

std::int64_t hint_of(const ConnectionSource& database) {
  constexpr std::int64_t modulus = 4093;
  std::int64_t hint = 0;
  for (const char letter : database.name()) {
    hint = (hint * 31 + static_cast<unsigned char>(letter)) % modulus;
  }
  return hint;
}

void Routes::follow(RouteSources sources) {
  sources_ = std::move(sources);
  is_following_ = true;
}

Route Routes::resolve(Route route, const Source& source, std::vector<Route>* way) {
  if (!is_following_ || route.database->dialect() != Dialect::postgres) {
    return route;
  }
  constexpr std::size_t most_steps = 1000;
  std::vector<Route> own_way;
  std::vector<Route>& passed = way != nullptr ? *way : own_way;
  std::string came_by;
  for (std::size_t steps = 0; steps < most_steps; ++steps) {
    const Book book = book_to_go_by(route, source, !is_among_routes(passed, route));
    const MoveRecord* signpost = book->signpost(route.schema, source);
    if (signpost == nullptr || (signpost->is_coming() && signpost->id == came_by)) {
      return route;
    }
    came_by = signpost->is_gone() ? signpost->id : "";
    passed.push_back(route);
    route = step(route, *signpost);
  }
  throw Unavailable(route.database->name() + ": the records of moves lead in a circle");
}

Route Routes::step(const Route& route, const MoveRecord& signpost) {
  Route next{
      .database = peer_of(signpost, *route.database), .schema = signpost.peer_schema, .time_zone = route.time_zone};
  if (!next.database) {
    doubt(*route.database);
    throw Unavailable(fmt::format("{}: {} {} a database that is down, or that the runtime file does not name",
                                  route.database->name(),
                                  signpost.source ? fmt::format("the source {:.80}", *signpost.source) : "the shard",
                                  signpost.is_gone() ? "has moved to" : "is coming from"));
  }
  if (signpost.state == MoveState::switched) {
    const Time outwaited = sources_.now() + sources_.lease + sources_.lease / 50;
    const MutexLock lock(mutex_);
    if (arrivals_.try_emplace(signpost.id, Arrival{next.database.get(), next.schema, signpost.source, outwaited})
            .second) {
      last_arrival_ = std::max(last_arrival_.load(), outwaited);
    }
  }
  return next;
}

// An old book that says the source has gone will do for a database that is down: had the source come back, the book
// at its next place would say so.
Routes::Book Routes::book_to_go_by(const Route& route, const Source& source, bool may_be_old) {
  constexpr std::chrono::seconds between_tries(30);
  Book old;
  if (may_be_old) {
    const MutexLock lock(mutex_);
    const Shelf& shelf = shelves_[route.database.get()];
    const MoveRecord* signpost = shelf.book ? shelf.book->signpost(route.schema, source) : nullptr;
    old = signpost != nullptr && signpost->is_gone() ? shelf.book : nullptr;
    if (old && sources_.now() < shelf.down_until) {
      return old;
    }
  }
  try {
    return fresh_book(*route.database);
  } catch (const Unavailable&) {
    if (!old) {
      throw;
    }
    const MutexLock lock(mutex_);
    shelves_[route.database.get()].down_until = sources_.now() + between_tries;
    return old;
  }
}

Routes::Book Routes::fresh_book(ConnectionSource& database) {
  {
    const Time now = sources_.now();
    const MutexLock lock(mutex_);
    Shelf& shelf = shelves_[&database];
    if (shelf.book && shelf.doubts_when_asked == shelf.doubts &&
        now < std::max(shelf.vouched_until, shelf.asked_at + sources_.lease - sources_.lease / 50)) {
      shelf.used_at = now;
      return shelf.book;
    }
  }
  return read_book(database);
}

Routes::Book Routes::read_book(ConnectionSource& database) {
  const Time asked_at = sources_.now();
  const std::uint64_t doubts = [&] {
    const MutexLock lock(mutex_);
    return shelves_[&database].doubts;
  }();
  Book book = std::make_shared<const MoveBook>(sources_.read_book(database));
  const MutexLock lock(mutex_);
  Shelf& shelf = shelves_[&database];
  if (shelf.book && asked_at < shelf.asked_at) {
    return shelf.book;  // which was asked for after this call began
  }
  if (shelf.book && book->departures() != shelf.book->departures()) {
    ++version_;
  }
  if (shelf.book && *book != *shelf.book) {
    ++doubts_;
  }
  shelf.used_at = sources_.now();
  shelf.book = book;
  shelf.asked_at = asked_at;
  shelf.doubts_when_asked = doubts;
  shelf.down_until = {};
  return book;
}

// The peer's book, as it is kept here, then has the record too.
std::shared_ptr<ConnectionSource> Routes::peer_of(const MoveRecord& record, const ConnectionSource& own) {
  const std::pair key(record.id, &own);
  {
    const MutexLock lock(mutex_);
    if (const auto known = peers_.find(key); known != peers_.end()) {
      return known->second;
    }
  }
  Databases candidates = sources_.databases();
  std::ranges::stable_partition(candidates, [&](const auto& each) { return hint_of(*each) == record.peer_hint; });
  const auto is_origin = [](const MoveRecord& side) { return side.state == MoveState::leaving || side.is_gone(); };
  for (const auto& candidate : candidates) {
    try {
      const Book book =
          candidate.get() != &own && candidate->dialect() == Dialect::postgres ? read_book(*candidate) : nullptr;
      const MoveRecord* other = book ? book->with_id(record.id) : nullptr;
      if (other != nullptr && is_origin(*other) != is_origin(record)) {
        const MutexLock lock(mutex_);
        return peers_[key] = candidate;
      }
    } catch (const Unavailable&) {
      continue;  // it may well be another
    }
  }
  return nullptr;
}

std::vector<Route> Routes::reachable_from(const Route& route, bool by_single_sources) {
  std::vector<Route> way;
  std::vector<Route> found{resolve(route, std::nullopt, &way)};
  if (!is_following_ || !by_single_sources || route.database->dialect() != Dialect::postgres) {
    return found;
  }
  way.push_back(found.front());
  for (const Route& place : way) {
    const Book book = book_to_go_by(place, std::nullopt, &place != &way.back());
    for (const MoveRecord* record : book->latest_of_each_source(place.schema)) {
      if (record->is_gone() || record->is_coming()) {
        if (Route other = resolve(place, record->source); !is_among_routes(found, other)) {
          found.push_back(std::move(other));
        }
      }
    }
  }
  return found;
}

std::vector<std::string> Routes::strangers_at(const Route& route) {
  std::vector<std::string> strangers;
  if (!is_following_ || route.database->dialect() != Dialect::postgres) {
    return strangers;
  }
  const Book book = fresh_book(*route.database);
  for (const MoveRecord* record : book->latest_of_each_source(route.schema)) {
    const bool is_elsewhere =
        record->is_gone() || (record->is_coming() && !is_among_routes({resolve(route, record->source)}, route));
    if (is_elsewhere && record->state != MoveState::cleaned) {
      strangers.push_back(*record->source);
    }
  }
  return strangers;
}

Routes::Time Routes::writable_from(const Route& route, const Source& source) {
  Time from;
  if (has_recent_arrivals()) {
    const MutexLock lock(mutex_);
    for (const auto& [id, arrival] : arrivals_) {
      if (arrival.database == route.database.get() && arrival.schema == route.schema &&
          (!source || !arrival.source || source == arrival.source)) {
        from = std::max(from, arrival.writable_from);
      }
    }
  }
  return from;
}

void Routes::confirm_those_used_since(Time began) {
  for (const auto& database : sources_.databases()) {
    const bool was_used = [&] {
      const MutexLock lock(mutex_);
      return shelves_[database.get()].used_at >= began;
    }();
    try {
      if (was_used) {
        fresh_book(*database);
      }
    } catch (const Unavailable&) {
      doubt(*database);
    }
  }
}

void Routes::doubt(const ConnectionSource& database) {
  const MutexLock lock(mutex_);
  ++shelves_[&database].doubts;
  ++doubts_;
}

void Routes::vouch(const ConnectionSource& database, Time until) {
  const MutexLock lock(mutex_);
  shelves_[&database].vouched_until = until;
}

}  // namespace attune::detail
