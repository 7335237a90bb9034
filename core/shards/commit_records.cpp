#include "core/shards/commit_records.hpp"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "attune/uuid.hpp"
#include "core/catalog/cells.hpp"
#include "core/drivers/vantage.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr const char* commit_columns =
    "id TEXT NOT NULL CONSTRAINT attune_commits_pkey PRIMARY KEY, format INTEGER NOT NULL, decision TEXT NOT NULL, "
    "parts TEXT NOT NULL, decided_at BIGINT NOT NULL";

constexpr const char* postgres_identity = R"(
  SELECT (SELECT system_identifier FROM pg_catalog.pg_control_system()) || '.' || d.oid,
         extract(epoch FROM pg_catalog.pg_postmaster_start_time())::text,
         pg_catalog.current_setting('max_prepared_transactions') <> '0',
         pg_catalog.to_regclass('attune_shards.commits') IS NOT NULL
  FROM pg_catalog.pg_database d WHERE d.datname = pg_catalog.current_database())";

constexpr const char* prepared_parts = R"(
  SELECT gid, (extract(epoch FROM pg_catalog.clock_timestamp() - prepared) * 1000)::bigint
  FROM pg_catalog.pg_prepared_xacts WHERE database = pg_catalog.current_database() ORDER BY prepared)";

// One that waits for a standby has committed, and ending it would show a write that a fail-over can still undo.
constexpr const char* end_writing_session = R"(
  SELECT pg_catalog.pg_terminate_backend(pid) FROM pg_catalog.pg_stat_activity
  WHERE pg_catalog.starts_with($1, pid || '-' || backend_xid || '-') AND wait_event IS DISTINCT FROM 'SyncRep')";

const char* commits_table(Dialect dialect) {
  return dialect == Dialect::postgres ? "attune_shards.commits" : "attune_commits";
}

std::int64_t seconds_since_epoch() {
  return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now().time_since_epoch()).count();
}

Statement decision_record(Dialect dialect, const std::string& commit, const char* decision, std::string parts) {
  return {fmt::format("INSERT INTO {} (id, format, decision, parts, decided_at) VALUES ($1, {}, '{}', $2, $3)",
                      commits_table(dialect), commits_format, decision),
          {Value(commit), Value(std::move(parts)), Value(seconds_since_epoch())}};
}

std::string first_text(Connection& connection, const Statement& query) {
  std::string text;
  connection.query(query, [&](const ResultRow& row) { text = text_cell(row, 0); });
  return text;
}

void insert_rollback(Connection& decider, const std::string& commit) {
  Statement record = decision_record(decider.dialect(), commit, "rolled back", "");
  record.text += " ON CONFLICT (id) DO NOTHING";
  decider.begin({.isolation = Isolation::read_committed, .timeout = std::chrono::seconds(5)});
  const absl::Cleanup unless_committed = [&] { decider.rollback(); };
  if (decider.dialect() == Dialect::postgres) {
    decider.execute_script("SET LOCAL lock_timeout = 500");
  }
  decider.execute(record);
  decider.commit();
}

}  // namespace

DatabaseIdentity read_identity(Connection& connection) {
  DatabaseIdentity identity;
  if (connection.dialect() == Dialect::postgres) {
    connection.query({postgres_identity}, [&](const ResultRow& row) {
      identity = {text_cell(row, 0), text_cell(row, 1), flag_cell(row, 2), flag_cell(row, 3)};
    });
  } else if (!first_text(connection, {"SELECT name FROM sqlite_master WHERE name = 'attune_identity'"}).empty()) {
    identity = {first_text(connection, {"SELECT id FROM attune_identity"}), ask_vantage(connection), false, true};
  }
  return identity;
}

std::vector<std::string> shards_schema_sql(Connection& connection) {
  if (!first_text(connection, {"SELECT nspname::text FROM pg_catalog.pg_namespace WHERE nspname = 'attune_shards'"})
           .empty()) {
    return {};
  }
  return {"CREATE SCHEMA attune_shards", "GRANT USAGE ON SCHEMA attune_shards TO PUBLIC"};
}

std::vector<std::string> commit_tables_sql(Connection& connection) {
  if (read_identity(connection).can_decide) {
    return {};
  }
  const std::string table = fmt::format("CREATE TABLE {} ({})", commits_table(connection.dialect()), commit_columns);
  if (connection.dialect() == Dialect::sqlite) {
    return {table, "CREATE TABLE attune_identity (id TEXT NOT NULL)",
            "INSERT INTO attune_identity VALUES (lower(hex(randomblob(12))))"};
  }
  if (first_text(connection, {"SELECT 1 WHERE has_database_privilege(current_database(), 'CREATE')"}).empty()) {
    return {};  // which mode local needs for nothing else
  }
  std::vector<std::string> statements = shards_schema_sql(connection);
  statements.insert(statements.end(), {table, "GRANT SELECT ON attune_shards.commits TO PUBLIC"});
  return statements;
}

// The writer's session is part of it, for end_writer.
std::string new_commit_id(Connection& decider) {
  const std::string session =
      decider.dialect() == Dialect::sqlite
          ? ""
          : first_text(decider,
                       {"SELECT pg_catalog.pg_backend_pid() || '-' || pg_catalog.pg_current_xact_id()::xid || '-'"});
  return session + Uuid::version4().to_string();
}

std::optional<PartName> PartName::parse(const std::string& text) {
  const std::vector<std::string> parts = absl::StrSplit(text, ':');
  PartName name;
  if (parts.size() != 5 || !absl::SimpleAtoi(parts[4], &name.number)) {
    return std::nullopt;
  }
  name.decider = parts[2];
  name.commit = parts[3];
  return name.text() == text ? std::optional(name) : std::nullopt;
}

std::string PartName::text() const {
  return fmt::format("attune:{}:{}:{}:{}", commits_format, decider, commit, number);
}

std::vector<PreparedPart> read_prepared_parts(Connection& connection) {
  std::vector<PreparedPart> parts;
  if (connection.dialect() == Dialect::postgres) {
    connection.query({prepared_parts}, [&](const ResultRow& row) {
      if (std::optional<PartName> name = PartName::parse(text_cell(row, 0))) {
        parts.push_back({std::move(*name), std::chrono::milliseconds(number_cell(row, 1))});
      }
    });
  }
  return parts;
}

void prepare_part(Connection& connection, const PartName& name) {
  const absl::Cleanup ended = [&] { connection.rollback(); };
  connection.execute_script("PREPARE TRANSACTION " + quote_text(name.text()));
}

bool finish_part(Connection& connection, const PartName& name, Decision decision) {
  constexpr int most_tries = 200;
  for (int tries = 1;; ++tries) {
    try {
      connection.execute_script((decision == Decision::committed ? "COMMIT PREPARED " : "ROLLBACK PREPARED ") +
                                quote_text(name.text()));
      return true;
    } catch (const Invalid& error) {
      if (error.details().sqlstate == "42704") {  // there is none
        return false;
      }
      if (error.details().sqlstate != "55000" || tries == most_tries) {  // unless another session is at it
        throw;
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  }
}

Statement commit_record(Dialect dialect, const std::string& commit, std::span<const std::string> part_databases) {
  return decision_record(dialect, commit, "committed", absl::StrJoin(part_databases, ","));
}

bool is_refused_decision(const Conflict& conflict) {
  return conflict.details().sqlstate == "23505" && conflict.details().constraint.starts_with("attune_commits");
}

// A writer that is cut off between its record and its COMMIT holds the key.
void record_rollback_if_undecided(Connection& decider, const std::string& commit) {
  try {
    insert_rollback(decider, commit);
  } catch (const Conflict&) {
    end_writer(decider, commit);
    insert_rollback(decider, commit);
  }
}

std::optional<Decision> read_decision(Connection& decider, const std::string& commit) {
  std::optional<Decision> decision;
  const Statement query{fmt::format("SELECT format, decision FROM {} WHERE id = $1", commits_table(decider.dialect())),
                        {Value(commit)}};
  decider.query(query, [&](const ResultRow& row) {
    if (number_cell(row, 0) > commits_format) {
      throw Invalid(fmt::format("the record of the commit {} has format {}, and this program knows only {}", commit,
                                number_cell(row, 0), commits_format));
    }
    decision = text_cell(row, 1) == "committed" ? Decision::committed : Decision::rolled_back;
  });
  return decision;
}

void end_writer(Connection& decider, const std::string& commit) {
  if (decider.dialect() == Dialect::postgres) {
    decider.query({end_writing_session, {Value(commit)}}, [](const ResultRow&) {});
  }
}

std::vector<OldCommit> read_old_commits(Connection& decider, std::chrono::seconds older_than) {
  std::vector<OldCommit> commits;
  const Statement query{
      fmt::format(
          "SELECT id, parts FROM {} WHERE format = {} AND decision = 'committed' AND decided_at <= $1 LIMIT 20000",
          commits_table(decider.dialect()), commits_format),
      {Value(seconds_since_epoch() - older_than.count())}};
  decider.query(query, [&](const ResultRow& row) {
    commits.push_back({text_cell(row, 0), absl::StrSplit(text_cell(row, 1), ',')});
  });
  return commits;
}

void forget_commits(Connection& decider, std::span<const std::string> ids) {
  const char* among =
      decider.dialect() == Dialect::postgres ? "= ANY ($1::text[])" : "IN (SELECT c1 FROM attune_arrays($1))";
  decider.execute({fmt::format("DELETE FROM {} WHERE id {}", commits_table(decider.dialect()), among),
                   {ValueArray{Type::string, {ids.begin(), ids.end()}}}});
}

}  // namespace attune::detail
