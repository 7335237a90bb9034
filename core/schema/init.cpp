#include "attune/init.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <thread>

#include "core/catalog/cells.hpp"
#include "core/schema/init_plan.hpp"
#include "core/schema/init_rounds.hpp"
#include "core/schema/support.hpp"
#include "core/shards/move_records.hpp"
#include "core/sql/script.hpp"

namespace attune {
namespace {

using detail::DatabaseContents;
using detail::InitPlan;
using detail::Waited;

constexpr const char* turn_on_wal = "PRAGMA journal_mode = WAL";

bool needs_wal(Connection& connection, const Settings& settings, const InitOptions& options) {
  bool needed = connection.dialect() == Dialect::sqlite && settings.mode != Mode::local && !options.remove_capture;
  if (needed) {
    connection.query({"PRAGMA journal_mode"},
                     [&](const ResultRow& row) { needed = detail::text_cell(row, 0) != "wal"; });
  }
  return needed;
}

// PostgreSQL answers a grant that the role may not make with a mere warning.
void require_rights_mended(Connection& connection) {
  for (const detail::RightsFault& fault : detail::rights_faults(connection)) {
    if (fault.breaks_capture) {
      throw Invalid(fault.problem + ", and this role cannot mend that: run `attune init` as a superuser");
    }
  }
}

void init_database(const DatabaseContents& contents, const Settings& settings, const InitOptions& options) {
  const std::unique_ptr<Connection> connection = contents.database->open_dedicated({});
  detail::retry_conflicts([&] {
    if (needs_wal(*connection, settings, options)) {
      connection->execute_script(turn_on_wal);
    }
  });
  InitPlan plan;
  do {
    std::this_thread::sleep_for(plan.then_wait);
    const Waited waited = plan.then_wait.count() > 0 ? Waited::yes : Waited::no;
    plan =
        detail::run_in_rounds(*connection, [&] { return plan_init(*connection, contents, settings, options, waited); });
  } while (plan.then_wait.count() > 0);
  if (settings.mode != Mode::local) {
    require_rights_mended(*connection);
  }
}

std::unique_ptr<Connection> open_for_planning(ConnectionSource& database) {
  const std::string name = database.name();
  constexpr std::string_view scheme = "sqlite:";
  if (name.starts_with(scheme) && !std::filesystem::exists(name.substr(scheme.size()))) {
    return connect("sqlite::memory:", {.create = true});
  }
  return database.open_dedicated({});
}

std::string script_for(const DatabaseContents& contents, const Settings& settings, const InitOptions& options) {
  const std::unique_ptr<Connection> connection = open_for_planning(*contents.database);
  std::string script = detail::sql_comment(contents.database->name());
  if (needs_wal(*connection, settings, options)) {
    script += fmt::format("{};\n", turn_on_wal);
  }
  for (const Waited waited : {Waited::no, Waited::on_paper}) {
    const InitPlan plan = plan_init(*connection, contents, settings, options, waited);
    script += detail::as_transactions(plan);
    if (plan.then_wait.count() == 0) {
      break;
    }
    script += fmt::format("-- Wait here for {} ms, until every lease has run out.\n", plan.then_wait.count());
  }
  return script;
}

void naming_database(const ConnectionSource& database, FunctionRef<void()> action) {
  try {
    action();
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("{}: {}", database.name(), error.what()));
  }
}

void create_counter_table(ConnectionSource& database) {
  const std::unique_ptr<Connection> connection = database.open_dedicated({});
  detail::run_in_rounds(*connection,
                        [] { return InitPlan{.opening = {.statements = detail::counter_table().statements}}; });
}

// A spare gets its change log, so that a server can serve it from the start.
std::vector<DatabaseContents> contents_to_init(detail::Topology& topology) {
  std::vector<DatabaseContents> all = detail::stored_contents(topology);
  for (const auto& database : topology.known_databases()) {
    if (std::ranges::count(all, database, &DatabaseContents::database) == 0) {
      all.push_back({database, {}});
    }
  }
  return all;
}

std::vector<detail::CounterHome> counter_homes_to_init(detail::Topology& topology, const InitOptions& options) {
  return options.remove_capture ? std::vector<detail::CounterHome>() : detail::separate_counter_homes(topology);
}

}  // namespace

void detail::init_contents(const DatabaseContents& contents, const Settings& settings, const InitOptions& options) {
  naming_database(*contents.database, [&] { init_database(contents, settings, options); });
}

void init_databases(std::shared_ptr<const Model> model, const Settings& settings, const InitOptions& options) {
  detail::Topology topology(std::move(model), settings);
  follow_moves(topology);
  for (const DatabaseContents& contents : contents_to_init(topology)) {
    init_contents(contents, settings, options);
  }
  for (const detail::CounterHome& home : counter_homes_to_init(topology, options)) {
    naming_database(*home.database, [&] { create_counter_table(*home.database); });
  }
}

std::string init_script(std::shared_ptr<const Model> model, const Settings& settings, const InitOptions& options) {
  detail::Topology topology(std::move(model), settings);
  follow_moves(topology);
  std::string script;
  for (const DatabaseContents& contents : contents_to_init(topology)) {
    naming_database(*contents.database, [&] { script += script_for(contents, settings, options); });
  }
  for (const detail::CounterHome& home : counter_homes_to_init(topology, options)) {
    script += detail::sql_comment(home.database->name()) + detail::as_script(detail::counter_table().statements);
  }
  return script;
}

}  // namespace attune
