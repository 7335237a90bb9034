#include <atomic>
#include <optional>

#include "attune/data_files.hpp"
#include "attune/open.hpp"
#include "attune/testing.hpp"
#include "testing/sandbox/scratch_database.hpp"

namespace attune::testing {
namespace {

// Through a Database of its own, so that no cache is still catching up when the test begins to count queries.
void load_before_opening(Options opening, const std::shared_ptr<const Model>& model, const SandboxOptions& wanted) {
  for (ConnectionManager& manager : opening.managers) {
    manager.defaults.cache = CacheType::none;
  }
  std::vector<DataFile> files;
  files.reserve(wanted.data.size());
  for (const SandboxFile& file : wanted.data) {
    files.push_back({.path = file.path, .source = file.source.empty() ? Value() : Value(file.source)});
  }
  Database loader = open(opening, model);
  load_data(loader, files, wanted.loading);
}

}  // namespace

struct Sandbox::State {
  static constexpr Timestamp unset = Timestamp::min();

  const detail::ScratchDatabase& scratch(const std::string& source) const {
    const auto found = databases.find(source);
    if (found == databases.end()) {
      throw Invalid("the sandbox has no source '" + source + "'; list it in SandboxOptions::sources");
    }
    return found->second;
  }

  ConnectionManager make_databases(const SandboxOptions& wanted) {
    std::vector<std::string> sources = wanted.sources;
    sources.emplace_back();
    for (const SandboxFile& file : wanted.data) {
      sources.push_back(file.source);
    }
    ConnectionManager manager;
    manager.defaults.cache = wanted.cache;
    manager.shards.pool.connect_timeout = std::chrono::minutes(1);  // test machines are often overloaded
    for (const std::string& source : sources) {
      Shard& shard = source.empty() ? manager.shards.unsharded : manager.shards.by_source[source];
      const auto [made, is_new] =
          databases.try_emplace(source, wanted.dialect, wanted.postgres, wanted.template_database);
      shard.url = made->second.url();
      for (std::size_t at = 0; is_new && at < wanted.schema_files.size(); ++at) {
        made->second.run_file(wanted.schema_files[at]);
      }
    }
    return manager;
  }

  std::shared_ptr<const Model> model;
  std::map<std::string, detail::ScratchDatabase> databases;  // by source
  Options options;
  // A Database from open_another() shares this.
  std::shared_ptr<std::atomic<Timestamp>> time = std::make_shared<std::atomic<Timestamp>>(unset);
  std::optional<Database> database;  // last, so that it closes before the databases are dropped
};

Sandbox::Sandbox(std::shared_ptr<const Model> model, const SandboxOptions& options)
    : state_(std::make_unique<State>()) {
  state_->model = std::move(model);
  Options& opening = state_->options;
  opening.managers.push_back(state_->make_databases(options));
  opening.mode = options.mode;
  opening.constants = options.constants;
  opening.clock = [time = state_->time] {
    const Timestamp set = time->load();
    return set != State::unset ? set : attune::now();
  };
  if (options.configure) {
    options.configure(opening);
  }
  init(opening, state_->model,
       {.foreign_keys = options.foreign_keys, .change_coherence = !options.template_database.empty()});
  if (!options.data.empty()) {
    load_before_opening(opening, state_->model, options);
  }
  state_->database.emplace(open_another());
}

Sandbox::~Sandbox() = default;

Database& Sandbox::database() { return *state_->database; }
Database Sandbox::open_another() const { return open(state_->options, state_->model); }

Timestamp Sandbox::now() const { return state_->options.clock(); }
void Sandbox::set_time(AnyTime time) { state_->time->store(time.timestamp()); }

const std::string& Sandbox::url(const std::string& source) const { return state_->scratch(source).url(); }
void Sandbox::run_sql(const std::string& script, const std::string& source) const {
  state_->scratch(source).run(script);
}

std::uint64_t count_queries(const Database& database, FunctionRef<void()> action) {
  const std::uint64_t before = database.stats().database_reads;
  action();
  return database.stats().database_reads - before;
}

}  // namespace attune::testing
