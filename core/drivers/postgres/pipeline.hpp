// Sends statements to PostgreSQL together, preparing each on its first use. One thread uses it at a time.
#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "core/drivers/postgres/parameters.hpp"
#include "core/drivers/postgres/wire.hpp"
#include "core/drivers/statement_cache.hpp"

namespace attune::detail {

struct PgCommand {
  const Statement* statement = nullptr;
  bool prepare = true;  // false for text that is unlikely to come again
};

struct PgFailure {
  PgResult error;         // null if all went well; the commands after the one that failed did not run
  bool outdated = false;  // a change of the schema, since the statement was prepared, would explain the error
};

// A round is send(), then for each command in turn reach() and its results from the wire, and then finish().
// finish() may come early, and skips the rest.
class PgPipeline {
 public:
  explicit PgPipeline(PgWire& wire) : wire_(wire) {}

  void never_prepare() { prepares_ = false; }
  void release_all_before(DriverClock::time_point time) { release_all_ = release_all_ || prepares_since_ < time; }
  bool busy() const { return busy_ && wire_.is_open(); }

  void send(std::span<const PgCommand> commands);
  bool reach(std::size_t command);  // false if an earlier one failed
  PgResult take_result();           // of the command reached; null at its end, or if it failed
  PgFailure finish();

  // A whole round, which gives each command's result to `each`.
  PgFailure run(std::span<const PgCommand> commands, FunctionRef<void(std::size_t, PgResult)> each);
  void watch_for_reset(PGresult* result);  // some commands end or outdate the prepared statements

 private:
  using Number = std::uint64_t;  // of a prepared statement, which its name is made of; 0 is the unnamed one

  struct Step {
    std::size_t command = 0;
    Number statement = 0;
    bool prepares = false;  // or else executes
    std::string text;       // only where it prepares
  };

  void send_releases();
  void send_command(const PgCommand& command, std::size_t index, const PgParameters& parameters);
  void skip_step();
  void judge_failure();

  PgWire& wire_;
  bool prepares_ = true;
  Number last_number_ = 0;
  StatementCache<Number> numbers_;
  std::set<Number> to_release_;  // still prepared on the server, and no longer in numbers_
  bool release_all_ = false;
  DriverClock::time_point prepares_since_ = DriverClock::time_point::max();  // when the oldest was, or earlier

  // The current round.
  bool busy_ = false;
  Number last_old_number_ = 0;
  std::vector<Step> steps_;
  std::size_t step_ = 0;  // whose results are next on the wire
  PgFailure failure_;
};

}  // namespace attune::detail
