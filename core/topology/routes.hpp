// Follows moves from where a router sends a source to where its rows are. Threads may share it.
//
// A database's book is trusted as a cache is: for a lease from when it was asked for, or while a feed vouches that it
// has not changed. Nobody writes at a new place until a lease after the switch, so no reader is still at the old one.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "attune/connection_source.hpp"
#include "core/threads/mutex.hpp"
#include "core/topology/move_book.hpp"

namespace attune::detail {

using Databases = std::vector<std::shared_ptr<ConnectionSource>>;

// All that Routes needs of the world.
struct RouteSources {
  std::function<MoveBook(ConnectionSource&)> read_book;
  std::function<Databases()> databases;
  std::function<std::chrono::steady_clock::time_point()> now = std::chrono::steady_clock::now;
  std::chrono::milliseconds lease{0};
};

std::int64_t hint_of(const ConnectionSource& database);  // a few bits of a hash of its name

class Routes {
 public:
  using Time = std::chrono::steady_clock::time_point;
  using Source = std::optional<std::string>;  // nothing for one that is not in a column

  void follow(RouteSources sources);  // before it is shared; until then, no route changes
  bool is_following() const { return is_following_; }

  // These throw Unavailable if a book that matters cannot be read.
  Route resolve(Route route, const Source& source) { return resolve(std::move(route), source, nullptr); }
  std::vector<Route> reachable_from(const Route& route, bool by_single_sources);
  std::vector<std::string> strangers_at(const Route& route);  // sources whose rows there are copies
  std::shared_ptr<ConnectionSource> peer_of(const MoveRecord& record, const ConnectionSource& own);  // or null

  // For a route that `resolve` gave. Without a source, it is for any that has come there.
  bool has_recent_arrivals() const { return last_arrival_.load() != Time() && sources_.now() < last_arrival_.load(); }
  Time writable_from(const Route& route, const Source& source);

  // For what may have been held up for long enough that the rows have come or gone since it asked for its routes.
  Time now() const { return sources_.now(); }
  void confirm_those_used_since(Time began);  // `doubts` then shows any change

  void doubt(const ConnectionSource& database);
  void vouch(const ConnectionSource& database, Time until);

  std::uint64_t version() const { return version_.load(); }  // it grows when a source is found to have moved
  // What rests on a route may be kept for as long as this stays as it was before the route was asked for.
  const std::atomic<std::uint64_t>& doubts() const { return doubts_; }

 private:
  using Book = std::shared_ptr<const MoveBook>;
  struct Shelf {
    Book book;
    Time asked_at;
    std::uint64_t doubts = 0;
    std::uint64_t doubts_when_asked = 0;
    Time used_at;
    Time vouched_until;
    Time down_until;
  };
  struct Arrival {
    const ConnectionSource* database = nullptr;
    std::string schema;
    Source source;
    Time writable_from;
  };

  Route resolve(Route route, const Source& source, std::vector<Route>* way);
  Book book_to_go_by(const Route& route, const Source& source, bool may_be_old);
  Book fresh_book(ConnectionSource& database);
  Book read_book(ConnectionSource& database);
  Route step(const Route& route, const MoveRecord& signpost);

  RouteSources sources_;
  bool is_following_ = false;
  std::atomic<std::uint64_t> version_{0};
  std::atomic<std::uint64_t> doubts_{0};
  std::atomic<Time> last_arrival_{};  // when the last of `arrivals_` is writable
  Mutex mutex_;
  std::map<const ConnectionSource*, Shelf> shelves_ ABSL_GUARDED_BY(mutex_);
  std::map<std::pair<std::string, const ConnectionSource*>, std::shared_ptr<ConnectionSource>> peers_
      ABSL_GUARDED_BY(mutex_);
  std::map<std::string, Arrival> arrivals_ ABSL_GUARDED_BY(mutex_);  // of moves that were met just after their switch
};

}  // namespace attune::detail
