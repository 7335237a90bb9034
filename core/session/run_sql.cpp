#include "core/session/run_sql.hpp"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>

#include "core/drivers/call_limits.hpp"
#include "core/model/about_class.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/sql_fragments.hpp"

namespace attune::detail {
namespace {

std::chrono::milliseconds time_for_statement(const ConnectionSource& database) {
  const DriverDeadline deadline = CallLimits::deadline_within(database.statement_timeout());
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - DriverClock::now());
  return deadline == no_deadline ? std::chrono::milliseconds(0) : std::max(left, std::chrono::milliseconds(1));
}

}  // namespace

std::string first_word(std::string_view sql) {
  while (!sql.empty() && !absl::ascii_isalpha(static_cast<unsigned char>(sql.front()))) {
    const std::string_view closer = sql.starts_with("--") ? "\n" : sql.starts_with("/*") ? "*/" : sql.substr(0, 1);
    const std::size_t end = sql.find(closer);
    sql.remove_prefix(end == std::string_view::npos ? sql.size() : end + closer.size());
  }
  const auto* end = std::ranges::find_if_not(sql, [](unsigned char letter) { return absl::ascii_isalpha(letter); });
  return absl::AsciiStrToLower(std::string(sql.begin(), end));
}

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

const Placement& place_sql(Topology& topology, const SqlTarget& target) {
  const Class* named = target.mapped != nullptr || target.reads.empty() ? target.mapped : target.reads.front();
  return place_target(
      topology, {named, target.source}, [](const Class& mapped) { return !mapped.pure; }, "stored classes");
}

Outcome read_sql(Connection& connection, const Placement& placement, const SqlRead& read) {
  if (read.gives_objects) {
    if (read.target.mapped == nullptr) {
      throw Invalid("SQL that gives objects needs their class as its target");
    }
    learn_columns(connection, placement);
    const RowSelect select(placement, read.statement);
    std::vector<Row> rows;
    about(placement.mapped(), [&] {
      connection.query(select.statement(), [&](const ResultRow& result) {
        rows.push_back(with_source(placement.model(), select.row(result), read.target.source));
      });
    });
    return {.rows = {RowList(std::move(rows))}};
  }
  auto shared = std::make_unique<SharedTuples>();
  connection.query(read.statement, [&](const ResultRow& row) {
    Tuple& tuple = shared->tuples.emplace_back();
    for (std::size_t column = 0; column < row.size(); ++column) {
      tuple.emplace_back(row.get(column));
    }
  });
  return {.tuples = Handle<SharedTuples>(shared.release())};
}

// Rolling back also undoes any setting that the query has made.
Outcome run_sql(Reader& reader, const SqlRead& read) {
  constexpr std::array queries{"select", "with", "values", "table", "explain", "show"};
  if (std::ranges::count(queries, first_word(read.statement.text)) == 0) {
    throw Invalid("plain SQL on a Database has to be a query; run other statements in a transaction");
  }
  const Placement& placement = place_sql(reader.topology(), read.target);
  const Selection reads{.filter = sql_that_reads(read.target.reads)};
  placements_read_by(placement, *reads.filter);
  Outcome outcome;
  reader.compute(placement, reads, [&](Connection& connection) {
    connection.begin({.isolation = Isolation::read_committed,
                      .read_only = true,
                      .timeout = time_for_statement(placement.database())});
    const absl::Cleanup roll_back = [&] { connection.rollback(); };
    outcome = read_sql(connection, placement, read);
  });
  return outcome;
}

}  // namespace attune::detail
