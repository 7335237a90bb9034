// What a commit across databases stores, and the SQL for it. docs/formats.md describes both.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "attune/error.hpp"
#include "core/shards/commit_rules.hpp"

namespace attune::detail {

inline constexpr int commits_format = 1;

struct DatabaseIdentity {
  std::string id;    // the same after a fail-over; empty for a SQLite file that has no table of decisions
  std::string life;  // tells two running copies apart
  bool can_prepare = false;
  bool can_decide = false;  // it has the table
};

DatabaseIdentity read_identity(Connection& connection);
std::vector<std::string> commit_tables_sql(Connection& connection);  // none if they are there
std::vector<std::string> shards_schema_sql(Connection& connection);  // likewise

std::string new_commit_id(Connection& decider);  // inside its transaction

// The name of a prepared transaction.
struct PartName {
  std::string decider;
  std::string commit;
  std::size_t number = 0;

  static std::optional<PartName> parse(const std::string& text);  // nothing for another program's, or another format's
  std::string text() const;
};

struct PreparedPart {
  PartName name;
  std::chrono::milliseconds age{0};
};

std::vector<PreparedPart> read_prepared_parts(Connection& connection);  // in its own database
void prepare_part(Connection& connection, const PartName& name);        // which leaves it outside any transaction
// False if somebody else has already.
bool finish_part(Connection& connection, const PartName& name, Decision decision);

Statement commit_record(Dialect dialect, const std::string& commit, std::span<const std::string> part_databases);
bool is_refused_decision(const Conflict& conflict);
void record_rollback_if_undecided(Connection& decider, const std::string& commit);
std::optional<Decision> read_decision(Connection& decider, const std::string& commit);
// Frees the locks of a writer whose commit can no longer succeed.
void end_writer(Connection& decider, const std::string& commit);

struct OldCommit {
  std::string id;
  std::vector<std::string> part_databases;
};

std::vector<OldCommit> read_old_commits(Connection& decider,
                                        std::chrono::seconds older_than);  // some thousands at most
void forget_commits(Connection& decider, std::span<const std::string> ids);

}  // namespace attune::detail
