#include "core/transaction/raw_sql.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/engine/engine.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

std::string first_word(std::string_view sql) {
  while (!sql.empty() && !absl::ascii_isalpha(static_cast<unsigned char>(sql.front()))) {
    const std::string_view closer = sql.starts_with("--") ? "\n" : sql.starts_with("/*") ? "*/" : sql.substr(0, 1);
    const std::size_t end = sql.find(closer);
    sql.remove_prefix(end == std::string_view::npos ? sql.size() : end + closer.size());
  }
  const auto* end = std::ranges::find_if_not(sql, [](unsigned char letter) { return absl::ascii_isalpha(letter); });
  return absl::AsciiStrToLower(std::string(sql.begin(), end));
}

const Placement& prepare_raw(UnitOfWork& work, const Statement& statement, const SqlTarget& target) {
  constexpr std::array controls{"begin", "start",     "commit",  "end",    "rollback",
                                "abort", "savepoint", "release", "prepare"};
  if (const std::string word = first_word(statement.text); std::ranges::find(controls, word) != controls.end()) {
    throw Invalid("raw SQL cannot control the transaction: use commit(), rollback() or nested()");
  }
  const Placement& placement = place_target(
      work.engine().topology(), target, [](const Class& mapped) { return !mapped.pure; }, "stored classes");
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

const Placement& place_target(Topology& topology, const SqlTarget& target, FunctionRef<bool(const Class&)> counts,
                              std::string_view classes) {
  if (target.mapped != nullptr) {
    return topology.place(*target.mapped, target.source);
  }
  std::vector<const Placement*> found;
  for (const DatabaseContents& contents : topology.databases()) {
    const auto placement = std::ranges::find_if(
        contents.placements, [&](const Placement* candidate) { return counts(candidate->mapped()); });
    if (placement != contents.placements.end()) {
      found.push_back(*placement);
    }
  }
  if (found.size() != 1) {
    throw Invalid(found.empty() ? fmt::format("there are no {}", classes)
                                : fmt::format("{} databases have {}: name one by a class, and its source if it has one",
                                              found.size(), classes));
  }
  return *found.front();
}

std::uint64_t execute_raw(UnitOfWork& work, const Statement& statement, const SqlTarget& target) {
  return work.write_unseen_rows(prepare_raw(work, statement, target)).execute(statement);
}

std::vector<Tuple> query_raw(UnitOfWork& work, const Statement& statement, const SqlTarget& target) {
  const Placement& placement = prepare_raw(work, statement, target);
  const std::string word = first_word(statement.text);
  const bool is_query = word == "select" || word == "values";
  // PostgreSQL can say afterwards whether a query wrote, through a function. On SQLite a SELECT cannot.
  const bool asks_afterwards = placement.dialect() == Dialect::postgres && (is_query || word == "with");
  Link& link = is_query || asks_afterwards || work.options().read_only ? work.links().for_reading(placement)
                                                                       : work.write_unseen_rows(placement);
  link.note_raw_sql();
  work.engine().count_database_read();
  std::vector<Tuple> tuples;
  link.query(statement, [&](const ResultRow& row) {
    Tuple& tuple = tuples.emplace_back();
    for (std::size_t column = 0; column < row.size(); ++column) {
      tuple.emplace_back(row.get(column));
    }
  });
  if (asks_afterwards && !work.options().read_only && !work.in_draft() && (link.writes() || has_transaction_id(link))) {
    work.write_unseen_rows(placement);
  } else if (placement.dialect() == Dialect::postgres) {
    work.read_afresh();  // it may have changed a setting, such as the role, that decides what later reads see
  }
  return tuples;
}

}  // namespace attune::detail
