#include "attune/validate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <set>
#include <tuple>

#include "attune/database.hpp"
#include "core/engine/engine.hpp"
#include "core/schema/init_plan.hpp"
#include "core/shards/move_records.hpp"
#include "validators/checks/checks.hpp"
#include "validators/run/migration.hpp"

namespace attune {
namespace {

using detail::CatalogTable;
using detail::MappingVote;
using detail::Subject;

class DatabaseValidator {
 public:
  DatabaseValidator(const detail::DatabaseContents& contents, const Settings& settings, const ValidateOptions& options)
      : name_(contents.database->name()),
        options_(options),
        settings_(settings),
        connection_(contents.database->open_dedicated({})),
        tables_(detail::define_tables(contents.placements)) {
    std::vector<TableName> names = detail::names_of(tables_);
    std::ranges::copy(detail::unmapped_base_tables(tables_), std::back_inserter(names));
    catalog_ = detail::read_catalog(*connection_, names);
    if (wants(Check::table)) {
      missing_support_ = detail::find_missing_support(*connection_, contents.placements);
    }
  }

  void run(Validation& result, std::vector<MappingVote>& votes) {
    const bool log_is_sound = wants(Check::capture) && check_log(result);
    std::vector<Subject> subjects;
    subjects.reserve(tables_.size());
    for (std::size_t i = 0; i < tables_.size(); ++i) {
      Subject& subject = subjects.emplace_back(Subject{*connection_, tables_[i], catalog_[i]});
      examine(subject, log_is_sound);
      std::ranges::copy(subject.findings, std::back_inserter(result.findings));
      std::ranges::move(subject.votes, std::back_inserter(votes));
    }
    result.migration += detail::migration_sql(name_, subjects);
  }

 private:
  bool wants(Check check) const { return std::ranges::find(options_.checks, check) != options_.checks.end(); }

  bool check_log(Validation& result) {
    detail::LogCheck check = detail::check_log(*connection_, options_.compare_coherence ? &settings_ : nullptr);
    for (Finding& finding : check.findings) {
      finding.database = name_;
      if (!tables_.empty() && !tables_.front().placements.front()->source().is_null()) {
        finding.source = to_text(tables_.front().placements.front()->source());
      }
      result.findings.push_back(std::move(finding));
    }
    return check.usable;
  }

  const std::vector<TableName>& tables_in(const std::string& schema) {
    const auto [listing, is_new] = listings_.try_emplace(schema);
    if (is_new) {
      listing->second = detail::list_tables(*connection_, schema);
    }
    return listing->second;
  }

  void examine(Subject& subject, bool log_is_sound) {
    const Check first = std::ranges::min(options_.checks);
    if (!subject.found.exists()) {
      report_missing_table(subject, first, tables_in(subject.wanted.name.schema));
      return;
    }
    for (const detail::Placement* placement : subject.wanted.placements) {
      placement->known_columns().learn(subject.wanted.name, facts_about(subject.dialect(), subject.found));
    }
    report_missing_columns(subject, first);
    check_support(subject, missing_support_);
    for (const auto& [check, action] : {std::pair{Check::table, &detail::check_table},
                                        {Check::index, &detail::check_index},
                                        {Check::nullable, &detail::check_nullable},
                                        {Check::maxlength, &detail::check_maxlength},
                                        {Check::temporal, &detail::check_temporal},
                                        {Check::data, &detail::check_data}}) {
      if (wants(check)) {
        action(subject);
      }
    }
    if (wants(Check::table)) {
      check_constraints(subject, tables_, catalog_);
    }
    if (log_is_sound && settings_.mode == Mode::local) {
      check_row_security(subject);
    } else if (log_is_sound) {
      check_capture(subject, catalog_);
    }
  }

  std::string name_;
  const ValidateOptions& options_;
  const Settings& settings_;
  std::unique_ptr<Connection> connection_;
  std::vector<detail::TableDefinition> tables_;
  std::vector<CatalogTable> catalog_;  // one for each of those, and then the base tables of views
  std::map<std::string, std::vector<TableName>> listings_;
  std::set<TableName> missing_support_;  // not yet reported
};

void check_counter_homes(detail::Topology& topology, Validation& result) {
  for (const detail::CounterHome& home : detail::separate_counter_homes(topology)) {
    if (std::optional<Finding> finding = detail::check_counter_home(home)) {
      result.migration += detail::migration_sql(*finding, detail::counter_table().statements);
      result.findings.push_back(std::move(*finding));
    }
  }
}

// An attribute can be stored in several tables, through subclasses or shards.
std::vector<MappingEdit> unanimous_edits(const std::vector<MappingVote>& votes) {
  std::map<std::tuple<std::string, std::string, std::string>, MappingVote> outcomes;
  for (const MappingVote& vote : votes) {
    MappingVote& outcome =
        outcomes.try_emplace({vote.edit.location.file, vote.edit.column, vote.edit.name}, vote).first->second;
    outcome.differs = outcome.differs || vote.differs;
    if (outcome.edit.value != vote.edit.value) {
      outcome.edit.value.clear();
    }
  }
  std::vector<MappingEdit> edits;
  for (const auto& [place, outcome] : outcomes) {
    if (outcome.differs && !outcome.edit.value.empty()) {
      edits.push_back(outcome.edit);
    }
  }
  return edits;
}

std::shared_ptr<const Model> lent_model(const Database& database) {
  return {std::shared_ptr<void>(), &database.model()};
}

}  // namespace

std::string_view to_text(Check check) {
  constexpr std::array names{"table", "index", "nullable", "maxlength", "capture", "temporal", "data"};
  return names.at(static_cast<std::size_t>(check));
}

std::string to_text(const Finding& finding) {
  std::string about = finding.class_name + (finding.attribute.empty() ? "" : "." + finding.attribute);
  if (finding.source) {
    about += fmt::format("{}in the shard of {}", about.empty() ? "" : " ", *finding.source);
  }
  return fmt::format("{}: {}: {}{} [{}]", finding.location.file.empty() ? finding.database : to_text(finding.location),
                     finding.severity == Severity::error ? "error" : "warning", about.empty() ? "" : about + ": ",
                     finding.message, to_text(finding.check));
}

bool Validation::has_errors() const {
  return std::ranges::find(findings, Severity::error, &Finding::severity) != findings.end();
}

Validation validate(std::shared_ptr<const Model> model, const Settings& settings, const ValidateOptions& options) {
  if (options.checks.empty()) {
    throw Invalid("no check was asked for");
  }
  detail::Topology topology(std::move(model), settings);
  follow_moves(topology);
  Validation result;
  std::vector<MappingVote> votes;
  for (const detail::DatabaseContents& contents : detail::stored_contents(topology)) {
    DatabaseValidator(contents, settings, options).run(result, votes);
  }
  if (std::ranges::count(options.checks, Check::table) != 0) {
    check_counter_homes(topology, result);
    std::ranges::move(detail::check_commits_across(topology), std::back_inserter(result.findings));
  }
  result.mapping_edits = unanimous_edits(votes);
  return result;
}

Validation validate(Database& database, const ValidateOptions& options) {
  return validate(lent_model(database), database.engine().settings(), options);
}

void require_valid(std::shared_ptr<const Model> model, const Settings& settings, const ValidateOptions& options) {
  std::string errors;
  for (const Finding& finding : validate(std::move(model), settings, options).findings) {
    if (finding.severity == Severity::error) {
      errors += "\n" + to_text(finding);
    }
  }
  if (!errors.empty()) {
    throw Invalid("the database does not match the model:" + errors);
  }
}

void require_valid(Database& database, const ValidateOptions& options) {
  require_valid(lent_model(database), database.engine().settings(), options);
}

}  // namespace attune
