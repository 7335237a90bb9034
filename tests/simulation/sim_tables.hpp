// The simulated tables, the reads that applications make of them, and the right answer to each.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "attune/session.hpp"

namespace attune::test {

// `main` joins `joined` by the owner. `late` has a source, so a process follows it only from its first read.
enum SimTable : int { main_table, joined_table, late_table, table_count };
inline constexpr int rows_per_table = 3;
inline constexpr int owner_count = 2;
inline constexpr int stamp_limit = 1009;  // a prime, and more than the writes of a run

struct SimRow {
  int id = 0;
  int owner = 0;
  int stamp = 0;  // differs for each write, in no order; 0 while the row is absent
  friend bool operator==(const SimRow&, const SimRow&) = default;
};

using SimRows = std::vector<SimRow>;
using SimTables = std::array<std::array<SimRow, rows_per_table>, table_count>;

const std::shared_ptr<const Model>& simulated_model();
TableName simulated_table(int table);

struct SimQuery {
  enum Kind : int {
    by_key,
    by_owner,
    newest_of_owner,  // an order and a limit
    newest_two,
    stamps_from,  // a range
    count_of_owner,
    sum_of_owner,
    // These are on the main table.
    with_joined_row,  // those that share their owner with one row of the joined table
    related,          // the joined rows of an owner, through a relationship
    fetched,          // `by_owner`, with `related` as a deep fetch
    kind_count,
  };

  Kind kind = by_key;
  int table = 0;
  int value = 0;

  std::string text() const;
};

// A count or a sum is the stamp of one row.
SimRows answer_in(const SimTables& tables, const SimQuery& query);

// A deep fetch has one for each level.
struct SimAnswer {
  SimQuery query;
  SimRows rows;
};
std::vector<SimAnswer> ask(Session& session, const SimQuery& query);

}  // namespace attune::test
