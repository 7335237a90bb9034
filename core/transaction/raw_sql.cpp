#include "core/transaction/raw_sql.hpp"

#include <algorithm>
#include <array>

#include "core/engine/engine.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

const Placement& prepare_raw(UnitOfWork& work, const Statement& statement, const SqlTarget& target) {
  constexpr std::array controls{"begin", "start",     "commit",  "end",    "rollback",
                                "abort", "savepoint", "release", "prepare"};
  if (const std::string word = first_word(statement.text); std::ranges::find(controls, word) != controls.end()) {
    throw Invalid("raw SQL cannot control the transaction: use commit(), rollback() or nested()");
  }
  const Placement& placement = place_sql(work.engine().topology(), target);
  work.flush();
  return placement;
}

// PostgreSQL gives a transaction its id when it first writes.
bool has_transaction_id(Link& link) {
  bool assigned = false;
  link.query({"SELECT pg_catalog.pg_current_xact_id_if_assigned() IS NOT NULL"},
             [&](const ResultRow& row) { assigned = row.get(0, Type::boolean).get<bool>(); });
  return assigned;
}

}  // namespace

std::uint64_t execute_raw(UnitOfWork& work, const Statement& statement, const SqlTarget& target) {
  return work.write_unseen_rows(prepare_raw(work, statement, target)).execute(statement);
}

Outcome query_raw(UnitOfWork& work, const SqlRead& read) {
  const Placement& placement = prepare_raw(work, read.statement, read.target);
  const std::string word = first_word(read.statement.text);
  const bool is_query = word == "select" || word == "values";
  if (read.gives_objects && placement.dialect() == Dialect::sqlite && !is_query && word != "with") {
    throw Invalid("on SQLite, only a query can give objects; have the statement return their keys");
  }
  // PostgreSQL can say afterwards whether a query wrote, through a function. On SQLite a SELECT cannot.
  const bool asks_afterwards = placement.dialect() == Dialect::postgres && (is_query || word == "with");
  Link& link = is_query || asks_afterwards || work.options().read_only ? work.links().for_reading(placement)
                                                                       : work.write_unseen_rows(placement);
  link.note_raw_sql();
  work.engine().count_database_read();
  Outcome outcome = read_sql(link, placement, read);
  if (asks_afterwards && !work.options().read_only && !work.in_draft() && (link.writes() || has_transaction_id(link))) {
    work.write_unseen_rows(placement);
  } else if (placement.dialect() == Dialect::postgres) {
    work.read_afresh();  // it may have changed a setting, such as the role, that decides what later reads see
  }
  return outcome;
}

}  // namespace attune::detail
