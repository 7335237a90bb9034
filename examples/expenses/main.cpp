// A trip goes from open to reported to closed. Filing its report and moving it on are one transaction, so when the
// database refuses the report, the trip stays as it was.
#include <iostream>
#include <string>

#include "attune/attune.hpp"
#include "expenses_model.hpp"

namespace {

using namespace expenses;
using attune::Decimal;

// A mapping cannot state a CHECK, so this table is made here, and attune::init adds the others.
void make_report_table(const std::string& url) {
  const bool sqlite = attune::dialect_of(url) == attune::Dialect::sqlite;
  attune::connect(url, {.create = true})
      ->execute_script(std::string("CREATE TABLE IF NOT EXISTS REPORT (TRIP_ID INTEGER NOT NULL PRIMARY KEY, TOTAL ") +
                       (sqlite ? "TEXT" : "NUMERIC(12, 2)") +  // as text, SQLite keeps a decimal exact
                       " NOT NULL, CONSTRAINT total_below_100 CHECK (CAST(TOTAL AS NUMERIC) < 100))");
}

void move_on(attune::Transaction& tx, int trip_id, const std::string& from, const std::string& to) {
  TripEditor trip = tx.edit<Trip>(trip_id);
  if (trip.state() != from) {
    throw attune::Invalid("the trip is " + trip.state() + ", not " + from);
  }
  trip.set_state(to);
}

void file_report(attune::Transaction& tx, int trip_id, const Decimal& total) {
  move_on(tx, trip_id, "open", "reported");
  tx.insert(ReportData{.trip_id = trip_id, .total = total});
}

template <class Step>
void attempt(attune::Database& db, int trip_id, const std::string& title, Step step) {
  std::cout << title << '\n';
  try {
    db.transact(step);
  } catch (const attune::Invalid& error) {
    std::cout << "  refused: " << error.what() << '\n';
  }
  const Trip trip = db.get<Trip>(trip_id);
  const std::optional<Report> report = trip.report(db);
  std::cout << "  " << trip.user(db)->name() << "'s trip to " << trip.destination() << " is " << trip.state()
            << (report ? ", with a report of " + report->total().to_string() : ", with no report") << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  const attune::Options options{.url = argc > 1 ? argv[1] : "sqlite:expenses.db"};
  make_report_table(options.url);
  attune::init(options, expenses::model());
  attune::Database db = attune::open(options, expenses::model());

  const int trip = db.transact([](attune::Transaction& tx) {
    const auto user = tx.insert(UserData{.name = "Ada", .trips = {{.destination = "Turin", .state = "open"}}});
    return user.object().trips(tx).front().trip_id();
  });
  const auto close = [&](attune::Transaction& tx) { move_on(tx, trip, "reported", "closed"); };
  attempt(db, trip, "Closing too early", close);
  attempt(db, trip, "Reporting 100.00", [&](attune::Transaction& tx) { file_report(tx, trip, Decimal("100.00")); });
  attempt(db, trip, "Reporting 99.99", [&](attune::Transaction& tx) { file_report(tx, trip, Decimal("99.99")); });
  attempt(db, trip, "Closing", close);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
