#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/error.hpp"
#include "core/capture/change_collector.hpp"
#include "core/capture/dialects.hpp"
#include "core/capture/position.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/catalog/cells.hpp"
#include "core/catalog/dialects.hpp"
#include "core/drivers/drivers.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

// Crash recovery resets the statistics, even when the postmaster lives on, so readers learn of it without writing.
#define ATTUNE_SERVER_RUN \
  "extract(epoch FROM pg_postmaster_start_time()), extract(epoch FROM pg_stat_get_bgwriter_stat_reset_time())"

// The row without a relation describes the moment of the read.
constexpr const char* read_postgres_log = R"(
  SELECT NULL::int8, pg_current_snapshot()::text,
         concat_ws('/', )" ATTUNE_SERVER_RUN R"(, d.oid, 'attune_capture.log'::regclass::oid,
                   pg_relation_filenode('attune_capture.log'), pg_is_in_recovery()),
         d.oid::text, pg_stat_get_tuples_deleted('pg_inherits'::regclass), format, random_id, mode, lease_ms, changing,
         concat(current_setting('search_path'), ' ', pg_conf_load_time())
  FROM attune_capture.settings, pg_database d WHERE d.datname = current_database()
  UNION ALL
  SELECT changed::int8, watched, old_text, new_text, NULL, NULL, NULL, NULL, NULL, NULL, NULL
  FROM attune_capture.changes($1::text::xid8, NULL, $2::text::xid8[], $3::text::oid[]))";

// The last column has what ALTER DATABASE and ALTER ROLE give a new session, as far as that decides what names mean.
constexpr const char* read_postgres_fingerprints = R"(
  SELECT f.*, (
    SELECT string_agg(concat_ws(' ', s.setdatabase, s.setrole, setting), ';' ORDER BY s.setdatabase, s.setrole, setting)
    FROM pg_db_role_setting s, unnest(s.setconfig) setting
    WHERE s.setdatabase IN (0, (SELECT oid FROM pg_database WHERE datname = current_database()))
      AND s.setrole IN (0, to_regrole(quote_ident(session_user))::oid)
      AND split_part(setting, '=', 1) IN ('search_path', 'role', 'row_security'))
  FROM attune_capture.fingerprints($1::text[], $2::text[]) f)";

// What the server's files give one. It is slow, so it is asked only after they have been reloaded.
constexpr const char* read_configured_path = "SELECT reset_val FROM pg_settings WHERE name = 'search_path'";

constexpr const char* mark_postgres_transaction = "SELECT concat_ws('/', pg_current_xact_id(), " ATTUNE_SERVER_RUN ")";

// Entries, then the names of their relations and of the tables above those, then the mark as it would be now.
constexpr const char* read_postgres_transaction = R"(
  WITH RECURSIVE entries AS MATERIALIZED (
    SELECT * FROM attune_capture.changes($1::int8::text::xid8, ($1::int8 + 1)::text::xid8, '{}', NULL)
  ), above(changed, member) AS (
    SELECT changed, changed FROM entries
    UNION
    SELECT a.changed, unnest(ARRAY(SELECT inhparent FROM pg_inherits WHERE inhrelid = a.member)) FROM above a)
  SELECT 0::int8, changed::int8, watched, old_text, new_text FROM entries
  UNION ALL
  SELECT 1, a.changed::int8, o.object_names[1], o.object_names[2], pg_table_is_visible(a.member)::text
  FROM above a, pg_identify_object_as_address('pg_class'::regclass, a.member, 0) o
  UNION ALL
  SELECT 2, NULL, concat_ws('/', $1::int8, )" ATTUNE_SERVER_RUN "), NULL, NULL";

// Where an entry lacks its name, the last column has the mark with which to ask again.
constexpr const char* read_just_committed = R"(
  SELECT (pg_identify_object_as_address('pg_namespace'::regclass, space, 0)).object_names[1], changed_name, pg_table_is_visible(changed), watched, old_text, new_text,
         CASE WHEN changed IS NULL THEN concat_ws('/', $1::text, )" ATTUNE_SERVER_RUN R"() END
  FROM attune_capture.written($1::text::xid8))";

// It is asked after the commit, so it sees whatever the writes could have met. The functions only check foreign keys.
constexpr const char* id_unless_plain = R"(
  SELECT $1::text FROM pg_catalog.pg_class
  WHERE oid IN ({0}) AND (relkind <> 'r' OR relhasrules OR relhassubclass OR relispartition)
  UNION ALL
  SELECT $1::text FROM pg_catalog.pg_trigger WHERE tgrelid IN ({0})
    AND tgname NOT LIKE 'attune\_capture\_%' AND tgname NOT LIKE 'attune\_move\_%'
    AND tgfoid <> ALL ('{{"\"RI_FKey_check_ins\"", "\"RI_FKey_check_upd\"", "\"RI_FKey_restrict_del\"",
      "\"RI_FKey_restrict_upd\"", "\"RI_FKey_noaction_del\"", "\"RI_FKey_noaction_upd\""}}'::regproc[]::oid[]))";

#undef ATTUNE_SERVER_RUN

constexpr std::int64_t pruned_relation = 0;

using RelationEntries = std::vector<std::pair<std::int64_t, StoredEntry>>;

bool was_pruned(const RelationEntries& entries) {
  return std::ranges::any_of(entries, [](const auto& entry) { return entry.first == pruned_relation; });
}

void require_same_as_first(std::optional<std::string>& first, const std::string& defaults) {
  if (std::exchange(first, defaults).value_or(defaults) != defaults) {
    throw Unavailable("new sessions are now given another search path or role than this one");
  }
}

bool is_meant_by(const TableName& asked, const TableName& found, bool visible) {
  return asked.name == found.name && (asked.schema.empty() ? visible : asked.schema == found.schema);
}

void collect(ChangeCollector& changes, const RelationEntries& entries,
             const std::multimap<std::int64_t, TableName>& tables) {
  for (const auto& [relation, entry] : entries) {
    for (auto [table, end] = tables.equal_range(relation); table != end; ++table) {
      changes.add(table->second, entry);
    }
  }
}

std::vector<std::uint64_t> prepared_transactions(Connection& connection, const LogCursor& cursor) {
  std::vector<std::uint64_t> prepared;
  const std::uint64_t xmax = SnapshotPosition::parse(cursor.position).value().xmax;
  // The view has only the low half of each id, and no open transaction is further than that from the snapshot.
  connection.query({"SELECT transaction::text::int8 FROM pg_prepared_xacts WHERE database = current_database()"},
                   [&](const ResultRow& row) {
                     const auto low_half = static_cast<std::uint64_t>(number_cell(row, 0));
                     const std::int64_t distance = static_cast<std::int32_t>(low_half - xmax);
                     prepared.push_back(xmax + static_cast<std::uint64_t>(distance));
                   });
  return prepared;
}

using EachRow = FunctionRef<void(const ResultRow&)>;

// `ask` runs read_just_committed, and says whether it was answered.
std::optional<std::vector<Change>> read_committed(Connection& connection, std::span<const TableName> tables,
                                                  FunctionRef<bool(EachRow)> ask) {
  ChangeCollector changes(Dialect::postgres);
  std::string mark;
  const bool answered = ask([&](const ResultRow& row) {
    if (row.get(1).is_null()) {
      mark = text_cell(row, 6);
      return;
    }
    const TableName found{text_cell(row, 0), text_cell(row, 1)};
    for (const TableName& table : tables) {
      if (is_meant_by(table, found, flag_cell(row, 2))) {
        changes.add(table, {text_cell(row, 3), text_cell(row, 4), text_cell(row, 5)});
      }
    }
  });
  if (!answered) {
    return std::nullopt;
  }
  return mark.empty() ? changes.take() : read_own_writes(connection, mark, tables);
}

}  // namespace

void LogTail::read_fingerprints(Connection& connection, std::span<const TableName> tables) {
  std::map<TableName, std::string> fingerprints;
  std::multimap<std::int64_t, TableName> tables_by_relation;
  std::vector<std::int64_t> relations;
  connection.query({read_postgres_fingerprints, name_arrays(tables)}, [&](const ResultRow& row) {
    require_same_as_first(session_defaults_, text_cell(row, 3));
    const TableName& table = tables[number_cell(row, 0) - 1];
    fingerprints[table] = text_cell(row, 2);
    const std::string members = text_cell(row, 1);
    for (const absl::string_view member : absl::StrSplit(members, ',')) {
      if (std::int64_t relation = 0; absl::SimpleAtoi(member, &relation)) {
        tables_by_relation.emplace(relation, table);
        relations.push_back(relation);
      }
    }
  });
  tables_.assign(tables.begin(), tables.end());
  fingerprints_ = std::move(fingerprints);
  tables_by_relation_ = std::move(tables_by_relation);
  relations_ = "{" + absl::StrJoin(relations, ",") + "}";
}

LogBatch LogTail::read_postgres(Connection& connection, const std::optional<LogCursor>& from,
                                std::span<const TableName> tables, CatalogCheck check) {
  const auto since = from ? SnapshotPosition::parse(from->position) : std::nullopt;
  const bool known = !checked_at_.empty() && std::ranges::equal(tables, tables_);
  LogBatch batch;
  RelationEntries entries;
  std::string moment;
  std::string configuration;
  connection.query(
      {read_postgres_log,
       {since ? Value(std::to_string(since->xmax)) : Value(),
        since ? Value("{" + absl::StrJoin(since->running, ",") + "}") : Value(), known ? Value(relations_) : Value()}},
      [&](const ResultRow& row) {
        if (row.get(0).is_null()) {
          batch.to = {.epoch = text_cell(row, 2), .position = text_cell(row, 1)};
          batch.settings = settings_in_row(row, 5).for_readers(text_cell(row, 3));
          configuration = text_cell(row, 10);
          moment = fmt::format("{} {} {} {}", batch.to.epoch, batch.to.position, number_cell(row, 4), configuration);
        } else {
          entries.emplace_back(number_cell(row, 0),
                               StoredEntry{text_cell(row, 1), text_cell(row, 2), text_cell(row, 3)});
        }
      });
  if (std::exchange(configuration_, configuration) != configuration && !behind_pooler(connection)) {
    connection.query({read_configured_path},
                     [&](const ResultRow& row) { require_same_as_first(configured_path_, text_cell(row, 0)); });
  }
  batch.configuration = std::hash<std::string>()(configuration);
  batch.lost = !since || !covers(batch.to, *from) || was_pruned(entries);

  ChangeCollector changes(Dialect::postgres);
  if (!known || (moment != checked_at_ && (check == CatalogCheck::always || batch.lost))) {
    const std::string old_relations = relations_;
    const std::map<TableName, std::string> old_fingerprints = fingerprints_;
    read_fingerprints(connection, tables);
    checked_at_ = moment;
    // The entries were asked for by the old relations, so those of a new partition were left out.
    if (known && relations_ != old_relations) {
      for (const auto& [table, fingerprint] : fingerprints_) {
        if (old_fingerprints.at(table) != fingerprint) {
          changes.add_whole_table(table);
        }
      }
    }
  }
  batch.fingerprints = fingerprints_;
  if (batch.lost) {
    batch.prepared = prepared_transactions(connection, batch.to);
  } else {
    collect(changes, entries, tables_by_relation_);
    batch.changes = changes.take();
  }
  return batch;
}

namespace postgres_capture {

std::string place(Connection& connection) {
  std::string oid;
  connection.query({"SELECT oid::text FROM pg_database WHERE datname = current_database()"},
                   [&](const ResultRow& row) { oid = text_cell(row, 0); });
  return oid;
}

std::string mark_own_writes(Connection& connection) {
  std::string mark;
  connection.query({mark_postgres_transaction}, [&](const ResultRow& row) { mark = text_cell(row, 0); });
  return mark;
}

std::optional<std::vector<Change>> read_own_writes(Connection& connection, const std::string& mark,
                                                   std::span<const TableName> tables) {
  std::int64_t transaction = 0;
  if (!absl::SimpleAtoi(mark.substr(0, mark.find('/')), &transaction)) {
    return std::nullopt;
  }
  RelationEntries entries;
  std::multimap<std::int64_t, TableName> tables_by_relation;
  bool same_server_run = false;
  const auto add_names = [&](const ResultRow& row) {
    const TableName found{text_cell(row, 2), text_cell(row, 3)};
    const bool visible = text_cell(row, 4) == "true";
    for (const TableName& table : tables) {
      if (is_meant_by(table, found, visible)) {
        tables_by_relation.emplace(number_cell(row, 1), table);
      }
    }
  };
  connection.query({read_postgres_transaction, {Value(transaction)}}, [&](const ResultRow& row) {
    const std::int64_t kind = number_cell(row, 0);
    if (kind == 0) {
      entries.emplace_back(number_cell(row, 1), StoredEntry{text_cell(row, 2), text_cell(row, 3), text_cell(row, 4)});
    } else if (kind == 1) {
      add_names(row);
    } else {
      same_server_run = text_cell(row, 2) == mark;
    }
  });
  if (!same_server_run || was_pruned(entries)) {
    return std::nullopt;
  }
  ChangeCollector changes(Dialect::postgres);
  collect(changes, entries, tables_by_relation);
  return changes.take();
}

std::optional<std::vector<Change>> commit_and_read(Connection& connection, PipelinedCommits& commits,
                                                   std::span<const Statement> last, std::span<const TableName> tables) {
  return read_committed(connection, tables,
                        [&](EachRow each_row) { return commits.commit_between(last, read_just_committed, each_row); });
}

std::optional<std::string> commit_and_check(PipelinedCommits& commits, std::span<const Statement> last,
                                            std::span<const TableName> tables) {
  const auto add_relation = [](std::string* out, const TableName& table) {
    *out += quote_text(quote_table(table)) + "::regclass::oid";
  };
  const std::string query = fmt::format(fmt::runtime(id_unless_plain), absl::StrJoin(tables, ", ", add_relation));
  std::string id;
  const bool answered =
      commits.commit_between(last, query.c_str(), [&](const ResultRow& row) { id = text_cell(row, 0); });
  return answered ? std::optional(std::move(id)) : std::nullopt;
}

std::optional<std::vector<Change>> read_after_check(Connection& connection, const std::string& id,
                                                    std::span<const TableName> tables) {
  return read_committed(connection, tables, [&](EachRow each_row) {
    try {
      connection.query({read_just_committed, {Value(id)}}, each_row);
      return true;
    } catch (const Error&) {
      return false;  // the commit stands
    }
  });
}

void prune(Connection& connection, std::chrono::seconds older_than) {
  for (std::int64_t removed = prune_batch; removed == prune_batch;) {
    connection.query({"SELECT attune_capture.prune($1::int8)", {Value(std::int64_t{older_than.count()})}},
                     [&](const ResultRow& row) { removed = number_cell(row, 0); });
  }
}

std::shared_ptr<void> try_lock(Connection& connection) {
  if (behind_pooler(connection)) {
    throw Invalid(
        "attune-notifyd needs a direct connection, not a pooler, which would share its lock with other clients");
  }
  const bool taken = asks_true(connection, "SELECT pg_try_advisory_lock(1635021941, 1)");
  return taken ? std::make_shared<bool>() : nullptr;  // the session holds it
}

}  // namespace postgres_capture
}  // namespace attune::detail
