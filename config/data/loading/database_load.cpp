#include "config/data/loading/database_load.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/drivers/call_limits.hpp"
#include "core/drivers/cells.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"
#include "core/topology/support_tables.hpp"

namespace attune::detail {
namespace {

// Runs `step`, and puts `place` before the message of a refusal.
void located(const std::string& place, FunctionRef<void()> step) {
  try {
    step();
  } catch (const Conflict& error) {
    throw Conflict(place + ": " + error.what(),
                   error.retryable() ? Conflict::Retry::may_succeed : Conflict::Retry::useless, error.details());
  } catch (const Invalid& error) {
    throw Invalid(place + ": " + error.what(), error.details());
  }
}

// Only ever forward, in the direction that the sequence counts.
constexpr const char* move_sequence_past_column = R"(
SELECT pg_catalog.setval(s.seqrelid, used.last)
FROM pg_catalog.pg_sequence s,
     LATERAL (SELECT CASE WHEN s.seqincrement > 0 THEN max({0}) ELSE min({0}) END::bigint AS last FROM {1}) used
WHERE s.seqrelid = pg_catalog.to_regclass(coalesce($1, pg_catalog.pg_get_serial_sequence($2, $3)))
  AND used.last BETWEEN s.seqmin AND s.seqmax
  AND sign(s.seqincrement::numeric) * (used.last::numeric - coalesce(pg_catalog.pg_sequence_last_value(s.seqrelid),
                                                          s.seqstart::numeric - sign(s.seqincrement::numeric))) > 0)";

}  // namespace

DatabaseLoad::DatabaseLoad(Engine& engine, std::vector<const StagedRows*> rows)
    : rows_(std::move(rows)),
      connection_(rows_.front()->placement->database().acquire()),
      postgres_(connection_->dialect() == Dialect::postgres) {
  std::ranges::stable_sort(rows_, {}, &StagedRows::unless_present);
  for (const StagedRows* staged : rows_) {
    if (std::ranges::find(tables_, staged->table) == tables_.end()) {
      tables_.push_back(staged->table);
    }
  }
  connection_->begin({.isolation = Isolation::read_committed});
  try {
    const CallLimits limits(no_deadline, CallLimits::Holding::a_connection);
    committer_.emplace(engine, *rows_.front()->placement, *connection_);
  } catch (...) {
    connection_->rollback();
    throw;
  }
}

DatabaseLoad::~DatabaseLoad() {
  if (connection_) {
    connection_->rollback();
  }
}

void DatabaseLoad::commit() {
  const Announcement announcement = committer_->commit();
  committer_.reset();
  connection_.reset();
  announcement.tell_other_processes();
}

std::string DatabaseLoad::files() const {
  std::set<std::string> names;
  for (const StagedRows* staged : rows_) {
    names.insert(staged->file);
  }
  return absl::StrJoin(names, ", ");
}

void DatabaseLoad::write(const Spool& spool, bool check_now, FunctionRef<void(std::size_t rows)> wrote) {
  const LoadOrder order = order_by_foreign_keys(*connection_, tables_);
  std::map<TableName, std::int64_t> orphans;
  for (const TableName& table : std::span(tables_).first(check_now && !postgres_ ? tables_.size() : 0)) {
    orphans[table] = count_sqlite_orphans(table);
  }
  defer(order.backward);
  committer_->wrote_unknown_rows();
  for (const std::size_t table : order.tables) {
    for (const StagedRows* staged : rows_) {
      for (const Spool::Piece& piece :
           std::span(staged->pieces).first(staged->table == tables_[table] ? staged->pieces.size() : 0)) {
        wrote(write_piece(*staged, spool.fetch(piece)));
      }
    }
  }
  located(files(), [&] {
    check_deferred(order.backward);
    for (const auto& [table, before] : orphans) {
      if (count_sqlite_orphans(table) > before) {
        throw Invalid(
            fmt::format("FOREIGN KEY constraint failed: a row of {} refers to one that is missing", table.name));
      }
    }
  });
}

// Where the order of tables is enough, nothing is deferred, and so a fault is found with its line.
void DatabaseLoad::defer(std::span<const LoadReference> references) {
  if (references.empty()) {
    return;
  }
  alter_rigid(references, "DEFERRABLE");
  connection_->execute_script(postgres_ ? "SET CONSTRAINTS ALL DEFERRED" : "PRAGMA defer_foreign_keys = ON");
}

void DatabaseLoad::check_deferred(std::span<const LoadReference> references) {
  if (postgres_) {
    connection_->execute_script("SET CONSTRAINTS ALL IMMEDIATE");
    alter_rigid(references, "NOT DEFERRABLE");
  }
}

// The change is undone within the transaction, so no one else ever sees it.
void DatabaseLoad::alter_rigid(std::span<const LoadReference> references, std::string_view how) {
  for (const LoadReference& reference : references) {
    const TableName& table = tables_[reference.child];
    std::size_t pieces = 0;
    for (const StagedRows* staged : rows_) {
      pieces += staged->table == table ? staged->pieces.size() : 0;
    }
    // A constraint is checked at the end of a statement, so rows that go in together may refer to each other.
    if (!reference.rigid_name.empty() && (reference.child != reference.parent || pieces > 1)) {
      connection_->execute_script(fmt::format("ALTER TABLE {} ALTER CONSTRAINT {} {}", quote_table(table),
                                              quote_name(reference.rigid_name), how));
    }
  }
}

std::int64_t DatabaseLoad::count_sqlite_orphans(const TableName& table) {
  std::int64_t count = 0;
  connection_->query({"SELECT 1 FROM sqlite_schema, pragma_foreign_key_check(name) WHERE name = $1 COLLATE NOCASE",
                      {Value(table.name)}},
                     [&](const ResultRow&) { ++count; });
  return count;
}

std::size_t DatabaseLoad::write_piece(const StagedRows& rows, std::vector<Value> stored) {
  std::vector<Value> lines;
  std::vector<Value> cells;
  cells.reserve(stored.size());
  learn_columns(*connection_, *rows.placement);
  for (std::size_t index = 0; index < stored.size(); ++index) {
    if (const std::size_t place = index % (rows.columns.size() + 1); place == 0) {
      lines.push_back(std::move(stored[index]));
    } else {
      cells.push_back(spelt_for_column(*rows.placement, *rows.attributes[place - 1], std::move(stored[index])));
    }
  }
  connection_->execute({"SAVEPOINT attune_load"});
  try {
    located(fmt::format("{}, lines {} to {}", rows.file, to_text(lines.front()), to_text(lines.back())),
            [&] { insert(rows, cells); });
  } catch (const Unavailable&) {
    throw;
  } catch (const Error&) {
    blame(rows, lines, cells);
    throw;
  }
  connection_->execute({"RELEASE attune_load"});
  return lines.size();
}

void DatabaseLoad::insert(const StagedRows& rows, std::span<const Value> cells) {
  if (!rows.unless_present) {
    connection_->insert_rows(rows.table, rows.columns, cells);
    return;
  }
  const std::string text =
      insert_text(rows.table, rows.columns, 1, postgres_ ? "OVERRIDING SYSTEM VALUE " : "") + " ON CONFLICT DO NOTHING";
  std::vector<Statement> inserts;
  for (; !cells.empty(); cells = cells.subspan(rows.columns.size())) {
    const auto row = cells.first(rows.columns.size());
    inserts.push_back({text, {row.begin(), row.end()}});
  }
  connection_->execute_batch(inserts);
}

// Writes the rows again one by one, to throw the refusal with its line. It returns if that cannot be found.
void DatabaseLoad::blame(const StagedRows& rows, std::span<const Value> lines, std::span<const Value> cells) {
  try {
    connection_->execute({"ROLLBACK TO attune_load"});
  } catch (const Error&) {
    return;
  }
  const std::size_t width = rows.columns.size();
  for (std::size_t row = 0; row < lines.size(); ++row) {
    located(fmt::format("{}:{}: {}", rows.file, to_text(lines[row]), rows.placement->mapped().name),
            [&] { insert(rows, cells.subspan(row * width, width)); });
  }
}

void DatabaseLoad::advance_sequences() {
  std::set<std::pair<TableName, std::string>> done;
  for (const StagedRows* staged : rows_) {
    for (std::size_t index = 0; index < staged->columns.size(); ++index) {
      if (done.emplace(staged->table, staged->columns[index]).second) {
        advance_sequence(*connection_, *staged->placement, staged->table, *staged->attributes[index]);
      }
    }
  }
}

// SQLite and the counters of simulated sequences look at the table themselves.
void advance_sequence(Connection& connection, const Placement& placement, const TableName& table,
                      const Attribute& attribute) {
  const KeyStrategy strategy = attribute.generation.strategy;
  if (connection.dialect() != Dialect::postgres || !is_integer(attribute.type) || attribute.form == Form::duration ||
      (!attribute.key && strategy == KeyStrategy::given)) {
    return;
  }
  Value sequence;
  if (strategy == KeyStrategy::sequence) {
    sequence = quote_table(native_sequence(placement, attribute));
  }
  const std::string column = placement.column(attribute);
  const std::string quoted = quote_table(table);
  connection.execute(
      {fmt::format(move_sequence_past_column, quote_name(column), quoted), {sequence, Value(quoted), Value(column)}});
}

}  // namespace attune::detail
