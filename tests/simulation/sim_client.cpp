#include "tests/simulation/sim_client.hpp"

#include <fmt/core.h>
#include <spdlog/logger.h>

#include <algorithm>

namespace attune::test {
namespace {

using Versions = std::array<SimRows, rows_per_table>;

// Whether the answer comes of some choice of one version for each row of a table.
bool is_answer_to_some_mix(SimTables tables, int table, const Versions& versions, const SimAnswer& answer, int id = 0) {
  if (id == rows_per_table) {
    return answer_in(tables, answer.query) == answer.rows;
  }
  return std::ranges::any_of(versions[id], [&](const SimRow& version) {
    tables[table][id] = version;
    return is_answer_to_some_mix(tables, table, versions, answer, id + 1);
  });
}

}  // namespace

SimClient::SimClient(Stage& stage, std::string name)
    : SimApplication(stage, std::move(name)),
      pool_(std::make_shared<SimPool>(*this)),
      db_(simulated_model(), settings()) {}

Settings SimClient::settings() {
  static const auto quiet = std::make_shared<spdlog::logger>("quiet");
  Settings chosen{.mode = stage().settings.mode, .lease = simulated_lease, .loggers = {.notify = quiet}};
  const Sabotage sabotage = stage().settings.sabotage;
  const bool only_repairs = sabotage == Sabotage::no_repair_token || sabotage == Sabotage::no_reading_ahead;
  for (int table = 0; table < table_count; ++table) {
    const CacheType cache = world().one_in(3) && !only_repairs ? CacheType::full : CacheType::partial;
    chosen.classes.push_back({pool_, {.cache = cache}});
  }
  return chosen;
}

void SimClient::crash() {
  alive = false;
  pool_->follower().crash();
}

// A run has few kinds of read, so that each is repeated often enough to be answered from the cache.
SimQuery SimClient::any_query() {
  const auto kinds_in_run = static_cast<int>(stage().settings.seed / 2 + world().below(3) * 3);
  SimQuery query{.kind = static_cast<SimQuery::Kind>(kinds_in_run % SimQuery::kind_count)};
  if (query.kind < SimQuery::with_joined_row) {
    query.table = uses_late_table_ && world().one_in(3) ? late_table : static_cast<int>(world().one_in(4));
  }
  if (query.kind == SimQuery::stamps_from) {
    query.value = static_cast<int>(1 + world().below(2)) * stamp_limit / 3;
  } else if (query.kind == SimQuery::by_key || query.kind == SimQuery::with_joined_row) {
    query.value = static_cast<int>(world().below(rows_per_table));
  } else if (query.kind != SimQuery::newest_two) {
    query.value = static_cast<int>(world().below(owner_count));
  }
  return query;
}

void SimClient::read() {
  spawn([this] { read(any_query()); });
}

// The promise: it sees what is a lease old, this process's commits, and in strict mode everyone's.
void SimClient::read(const SimQuery& query) {
  RunResult& result = stage().result;
  const std::size_t a_lease_ago = stage().database.state_at(world().now() - lease_time);
  const std::size_t oldest =
      std::max(a_lease_ago, stage().settings.mode == Mode::strict ? stage().last_returned_commit : 0);
  const std::vector<std::size_t> own_commits = own_commits_;
  SimPool::take_traffic();
  const std::vector<SimAnswer> answers = ask(db_, query);
  const SimPool::Traffic traffic = SimPool::take_traffic();
  ++result.reads;
  result.hits += traffic.queries == 0 ? 1 : 0;
  for (const SimAnswer& answer : answers) {
    if (!is_ending() && !traffic.was_misled && result.violation.empty() &&
        !is_fresh(answer, oldest, own_commits, stage().database.last_unlogged_state() > a_lease_ago)) {
      result.violation = fmt::format("{} read {} with {} queries, and got rows from before state {} or its own commit",
                                     name(), answer.query.text(), traffic.queries, oldest);
      note(result.violation);
    }
  }
}

bool SimClient::is_fresh(const SimAnswer& answer, std::size_t oldest_state, std::span<const std::size_t> own_commits,
                         bool log_has_gap) const {
  const SimDatabase& database = stage().database;
  // The states since the last own commit that changed what `part` gives.
  const auto allowed = [&](const auto& part) {
    std::size_t first = oldest_state;
    for (const std::size_t state : own_commits) {
      first = state > first && part(database.rows_at(state - 1)) != part(database.rows_at(state)) ? state : first;
    }
    std::vector<decltype(part(SimTables()))> seen;
    for (std::size_t state = first; state <= database.current_state(); ++state) {
      if (auto then = part(database.rows_at(state)); seen.empty() || seen.back() != then) {
        seen.push_back(std::move(then));
      }
    }
    return seen;
  };
  const int table = answer.query.kind == SimQuery::related ? joined_table : answer.query.table;
  if (std::ranges::count(allowed([&](const SimTables& rows) { return answer_in(rows, answer.query); }), answer.rows) !=
      0) {
    return true;
  }
  if (is_earlier_answer_with_own_commits(answer, oldest_state, own_commits)) {
    return true;
  }
  if (!log_has_gap || answer.query.kind == SimQuery::with_joined_row) {
    return false;
  }
  // A repair or a full cache cannot read a row again that the log does not name, so each row is only fresh by itself.
  Versions versions;
  for (int id = 0; id < rows_per_table; ++id) {
    versions[id] = allowed([&](const SimTables& rows) { return rows[table][id]; });
  }
  return is_answer_to_some_mix({}, table, versions, answer);
}

// An own commit beyond the end of a page, or the reach of a join, enters it only with the other writer's change that
// made room for it.
bool SimClient::is_earlier_answer_with_own_commits(const SimAnswer& answer, std::size_t oldest_state,
                                                   std::span<const std::size_t> own_commits) const {
  const SimDatabase& database = stage().database;
  const SimQuery::Kind kind = answer.query.kind;
  const bool has_edge =
      kind == SimQuery::newest_of_owner || kind == SimQuery::newest_two || kind == SimQuery::with_joined_row;
  for (std::size_t state = oldest_state; has_edge && state <= database.current_state(); ++state) {
    SimTables rows = database.rows_at(state);
    for (const std::size_t own : own_commits) {
      for (int cell = 0; cell < table_count * rows_per_table && own > state; ++cell) {
        const auto row_in = [&](auto& tables) -> auto& { return tables[cell / rows_per_table][cell % rows_per_table]; };
        if (row_in(database.rows_at(own)) != row_in(database.rows_at(own - 1))) {
          row_in(rows) = row_in(database.rows_at(own));
        }
      }
    }
    if (answer_in(rows, answer.query) == answer.rows) {
      return true;
    }
  }
  return false;
}

void SimClient::write_any_row(Transaction& transaction) {
  const Class& mapped = db_.model()[world().one_in(3) ? joined_table : main_table];
  const SimRow row = stage().database.new_version_of(static_cast<int>(world().below(rows_per_table)));
  const ValueView key = std::int64_t{row.id};
  if (!transaction.find_by_integer(mapped.index, row.id)) {
    transaction.insert_record({&mapped, {row.id, row.owner, row.stamp}});
  } else if (world().one_in(5)) {
    transaction.remove_row(mapped, {&key, 1});
  } else {
    RowEditor editor = transaction.edit_row(mapped, {&key, 1});
    editor.set(mapped.attribute("owner"), std::int64_t{row.owner});
    editor.set(mapped.attribute("stamp"), std::int64_t{row.stamp});
  }
}

void SimClient::commit() {
  spawn([this] {
    SimPool::take_traffic();
    db_.transact([&](Transaction& transaction) {
      write_any_row(transaction);
      if (world().one_in(3)) {
        write_any_row(transaction);
      }
    });
    if (const std::size_t state = SimPool::take_traffic().committed_state; state != 0) {
      ++stage().result.commits;
      own_commits_.push_back(state);
      stage().last_returned_commit = std::max(stage().last_returned_commit, state);
      note(fmt::format("returns from the commit of state {}", state));
    }
  });
}

}  // namespace attune::test
