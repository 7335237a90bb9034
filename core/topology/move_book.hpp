// What one database has recorded of moves to and from it. Plain values.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace attune::detail {

enum class MoveState {
  // At the origin. The one write that makes `leaving` into `switched` is the move.
  leaving,
  switched,
  left,  // a lease has passed since, so nobody reads the old rows any more
  cleaned,
  // At the destination.
  arriving,
  filled,  // with a first copy
  arrived,
  // At either.
  abandoned,
};

// One side of a move. The other side has the same id.
struct MoveRecord {
  std::string id;
  std::string schema;                 // as its route has it
  std::optional<std::string> source;  // nothing for the whole of the tables
  MoveState state = MoveState::leaving;
  std::string peer_schema;
  std::int64_t peer_hint = 0;  // which database to ask first for the other side

  bool is_gone() const {
    return state == MoveState::switched || state == MoveState::left || state == MoveState::cleaned;
  }
  friend bool operator==(const MoveRecord&, const MoveRecord&) = default;
  bool is_coming() const { return state == MoveState::arriving || state == MoveState::filled; }
};

class MoveBook {
 public:
  MoveBook() = default;
  explicit MoveBook(std::vector<MoveRecord> oldest_first);

  const MoveRecord* with_id(const std::string& id) const;
  // These pass over abandoned moves.
  const MoveRecord* latest(const std::string& schema, const std::optional<std::string>& source) const;
  std::vector<const MoveRecord*> latest_of_each_source(const std::string& schema) const;
  // The record that says to look elsewhere for the source, if any.
  const MoveRecord* signpost(const std::string& schema, const std::optional<std::string>& source) const;

  std::size_t departures() const;
  bool operator==(const MoveBook& other) const { return records_ == other.records_; }

 private:
  std::vector<MoveRecord> records_;
  std::map<std::string, std::size_t> by_id_;
  std::map<std::pair<std::string, std::optional<std::string>>, std::size_t> latest_;
};

}  // namespace attune::detail
