// A connection's vantage is all that decides which rows a name gives it, apart from the database's own contents: the
// server or the file, the role, the search path, and temporary tables that hide others. Two connections with the same
// vantage read the same rows. It is text for people, and is compared whole.
#pragma once

#include <string>

#include "attune/connection.hpp"
#include "core/drivers/deadline.hpp"

namespace attune::detail {

// What the drivers offer besides. They remember the vantage until something runs that may change it.
class KnowsVantage {
 public:
  static KnowsVantage* of(Connection& connection) { return dynamic_cast<KnowsVantage*>(&connection); }

  // Runs `read`, which may be empty, and gives the vantage from which it read.
  virtual std::string vantage_during(FunctionRef<void()> read) = 0;
  // A statement that was prepared before then may still read what its names meant at that time.
  virtual void forget_statements_before(DriverClock::time_point time) = 0;
  virtual bool session_was_altered() const = 0;  // the last vantage is not the one that it was opened with
  virtual void retire() = 0;                     // makes it unusable, so that its pool replaces it

 protected:
  ~KnowsVantage() = default;
};

// These serve any Connection. One that is not a driver's own is asked each time.
std::string vantage_during(Connection& connection, FunctionRef<void()> read);
std::string vantage_of(Connection& connection);

extern const char* const postgres_vantage_sql;  // an expression
std::string ask_vantage(Connection& connection);
bool hides_tables(const std::string& vantage);  // behind temporary ones

}  // namespace attune::detail
