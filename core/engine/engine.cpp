#include "core/engine/engine.hpp"

#include <algorithm>

#include "core/code/encode.hpp"
#include "core/engine/cache_only.hpp"
#include "core/engine/cached_reader.hpp"
#include "core/engine/hits.hpp"
#include "core/engine/live_queries.hpp"
#include "core/engine/refresher.hpp"
#include "core/engine/row_changes.hpp"
#include "core/engine/subscriptions.hpp"
#include "core/query/paging.hpp"
#include "core/shards/move_records.hpp"
#include "core/shards/recovery.hpp"
#include "core/sql/learn_columns.hpp"

namespace attune::detail {

class Engine::Workings final : public DirectoryObserver {
 public:
  explicit Workings(Topology& topology)
      : log(Log::notify(topology.settings().loggers)),
        subscriptions(log),
        live_queries(topology.model(), topology.settings().lease, log),
        refresher([this](ClassCache& cache) { refresh(cache); }),
        direct(topology),
        load_filters(direct),
        directory(topology, answers, *this),
        reader(directory, direct, load_filters, refresher) {}

  // The threads use the caches, and the feeds, which go with the caches, tell the threads.
  ~Workings() override {
    live_queries.stop();
    subscriptions.stop();
    refresher.stop();
  }

  void invalidated(ClassCache& cache, const Change* change, bool early) override {
    live_queries.note_change(cache.placement().mapped());
    if (early) {
      return;
    }
    if (cache.full_table() != nullptr && cache.full_table()->was_ever_wanted()) {
      refresher.request(cache);
    }
    subscriptions.publish(cache, change);
  }

  void all_invalidated() override { live_queries.wake(); }

  void opened(FollowedDatabase& database, ClassCache& cache) override {
    if (subscriptions.wants(cache.placement().mapped())) {
      database.listen(cache, cache.tables());
    }
    if (cache.full_table() != nullptr) {
      load_filters.check(cache.placement());
      if (cache.placement().options().load_on_startup) {
        cache.expire(coarse_now());
        cache.full_table()->want();
        refresh(cache);
      }
    }
  }

  // Nobody has asked for these rows, so a table that is locked holds up neither `open` nor the other caches. That, and
  // any failure, is left for the next reader to meet.
  void refresh(ClassCache& cache) {
    constexpr std::chrono::seconds longest_patch(5);
    const Placement& placement = cache.placement();
    try {
      if (cache.is_trusted()) {
        const bool reloads = cache.full_table()->needs_long_read();
        const CallLimits limits(reloads ? no_deadline : deadline_after(longest_patch));
        Patience patience(placement.database(), longest_patch);
        if (!reader.refresh_full_table(cache, patience, FullTable::Caller::background) && !reloads &&
            cache.full_table()->needs_long_read()) {
          refresher.request(cache);  // the log ahead of the feed had a bulk write
        }
      }
    } catch (const WouldWait&) {
      refresher.request(cache);
    } catch (...) {
      log.warn("cannot load the full cache of {}: {}", placement.mapped().name, current_error_text());
    }
  }

  Answers answers;
  Log log;
  Subscriptions subscriptions;
  LiveQueries live_queries;
  Refresher refresher;
  DirectSelector direct;
  LoadFilters load_filters;
  CacheDirectory directory;
  CachedReader reader;
  std::optional<BackgroundRecovery> recovery;
};

Engine::Engine(std::shared_ptr<const Model> model, Settings settings)
    : topology_(std::move(model), std::move(settings)),
      links_(topology_.model()),
      workings_(std::make_unique<Workings>(topology_)),
      directory_(&workings_->directory) {
  follow_moves(topology_);
  directory_->open_known_databases();
  learn_uncached_columns();
  workings_->recovery.emplace(topology_.known_databases(), directory_->feed_threads(), workings_->log);
}

// No feed tells of them, and a query is planned before it has a connection. What fails is left to the first statement.
void Engine::learn_uncached_columns() {
  for (DatabaseContents& contents : topology_.databases()) {
    std::erase_if(contents.placements, [](const Placement* placement) {
      return placement->dialect() != Dialect::postgres || placement->options().cache != CacheType::none ||
             std::ranges::none_of(placement->mapped().attributes, is_text, &Attribute::type);
    });
    try {
      if (!contents.placements.empty()) {
        learn_columns(*direct().connection(*contents.placements.front()), contents.placements);
      }
    } catch (const Error& error) {
      workings_->log.debug("cannot read the catalog of {}: {}", contents.database->name(), error.what());
    }
  }
}

Engine::~Engine() = default;

Answers& Engine::answers() const { return workings_->answers; }
CachedReader& Engine::caches() const {
  require_leave_to_block();
  return workings_->reader;
}
DirectSelector& Engine::direct() const { return workings_->direct; }
Reader& Engine::cached_reader() const { return caches(); }
void Engine::count_database_read() const { workings_->direct.count_read(); }

Outcome Engine::fetch(Wanted wanted, CodeView code, FunctionRef<Outcome(Reader&)> read,
                      FunctionRef<bool()> is_needed) const {
  require_leave_to_block();
  Routes& routes = directory_->routes();
  for (bool may_repeat = routes.is_following();; may_repeat = false) {
    const Routes::Time began = may_repeat ? routes.now() : Routes::Time();
    AnswerDraft draft(workings_->answers, routes);
    CachedReader reader(*directory_, workings_->direct, workings_->load_filters, workings_->refresher, &draft);
    Outcome outcome = read(reader);
    // A move copies and deletes rows a lease after every route to them has run out, which a slow read can outlast.
    if (may_repeat && routes.now() - began > settings().lease) {
      routes.confirm_those_used_since(began);
      if (draft.are_routes_in_doubt()) {
        continue;
      }
    }
    if (!draft.is_spoiled() && is_needed()) {
      draft.publish(topology_, wanted, code, outcome);
    }
    return outcome;
  }
}

void Engine::know_database(const Placement& placement) const { workings_->recovery->add(placement.route().database); }

bool Engine::writes_spread(const Placement& placement) const {
  FollowedDatabase& database = directory_->database_of(placement);
  ClassCache& cache = directory_->cache_of(placement);
  database.listen(cache, cache.tables());
  return std::ranges::any_of(cache.tables(),
                             [&](const TableName& table) { return database.cache().writes_may_spread(table); });
}

void Engine::forget(const Placement& placement, const Row& row) const {
  require_leave_to_block();
  directory_->database_of(placement).cache().apply_changes(changes_between(placement, row, row, Extent::all_versions),
                                                           true);
}

Subscription Engine::subscribe(const Class* mapped, ChangeListener listener) const {
  Subscription subscription = workings_->subscriptions.add(mapped, std::move(listener));
  follow(mapped);
  return subscription;
}

// Even where the class has no cache.
void Engine::follow(const Class* mapped) const {
  for (FollowedDatabase* database : directory_->databases()) {
    for (ClassCache* cache : database->cache().caches()) {
      if (mapped == nullptr || mapped == &cache->placement().mapped()) {
        database->listen(*cache, cache->tables());
      }
    }
  }
}

Subscription Engine::subscribe(Query query, QueryListener listener) const {
  if (!query.fetch.empty()) {
    throw Invalid("a query with a deep fetch cannot be subscribed to; subscribe to the related class as well");
  }
  if (query.mapped != nullptr && query.order.empty()) {  // else rows would move for no reason
    query.order = total_order({.mapped = query.mapped, .limit = 1});
  }
  Code code;
  add_query(code, model(), query);
  const std::vector<Word> words(code.words().begin(), code.words().end());
  const auto read = [this, query, words] {
    const Instant now = coarse_now();
    if (const ReadGuard guard; const Answer* answer = fresh_answer(answers(), now, Wanted::list, words)) {
      answer->used = true;
      return answer->outcome.rows;
    }
    return fetch(Wanted::list, words, [&](Reader& reader) { return Outcome{.rows = run_list(reader, query)}; }).rows;
  };
  const auto is_cached = [this, words] {
    const ReadGuard guard;
    return fresh_answer(answers(), coarse_now(), Wanted::list, words) != nullptr;
  };
  read();  // a query that is wrong fails here
  follow(query.mapped);
  return workings_->live_queries.add(*query.mapped, {read, is_cached}, std::move(listener));
}

}  // namespace attune::detail
