#include "core/engine/engine.hpp"

#include <algorithm>

#include "core/engine/cached_reader.hpp"
#include "core/engine/refresher.hpp"
#include "core/engine/row_changes.hpp"
#include "core/engine/subscriptions.hpp"

namespace attune::detail {

class Engine::Workings final : public DirectoryObserver {
 public:
  explicit Workings(Topology& topology)
      : log(Log::notify(topology.settings().loggers)),
        subscriptions(log),
        refresher([this](ClassCache& cache) { refresh(cache); }),
        direct(topology),
        load_filters(direct),
        directory(topology, answers, *this),
        reader(directory, direct, load_filters) {}

  // The threads use the caches, and the feeds, which go with the caches, tell the threads.
  ~Workings() override {
    subscriptions.stop();
    refresher.stop();
  }

  void invalidated(ClassCache& cache, const Change* change, bool early) override {
    if (early) {
      return;
    }
    if (cache.full_table() != nullptr && cache.full_table()->was_ever_wanted()) {
      refresher.request(cache);
    }
    subscriptions.publish(cache, change);
  }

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
        const CallLimits limits(cache.full_table()->needs_reload() ? no_deadline : deadline_after(longest_patch));
        Patience patience(placement.database(), longest_patch);
        reader.refresh_full_table(cache, patience, IfLocked::give_up);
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
  Refresher refresher;
  DirectSelector direct;
  LoadFilters load_filters;
  CacheDirectory directory;
  CachedReader reader;
};

Engine::Engine(std::shared_ptr<const Model> model, Settings settings)
    : topology_(std::move(model), std::move(settings)),
      links_(topology_.model()),
      workings_(std::make_unique<Workings>(topology_)),
      directory_(&workings_->directory) {
  directory_->open_known_databases();
}

Engine::~Engine() = default;

Answers& Engine::answers() const { return workings_->answers; }
CachedReader& Engine::caches() const { return workings_->reader; }
DirectSelector& Engine::direct() const { return workings_->direct; }
Reader& Engine::cached_reader() const { return workings_->reader; }
void Engine::count_database_read() const { workings_->direct.count_read(); }

Outcome Engine::fetch(Wanted wanted, CodeView code, FunctionRef<Outcome(Reader&)> read,
                      FunctionRef<bool()> is_needed) const {
  AnswerDraft draft(workings_->answers);
  CachedReader reader(*directory_, workings_->direct, workings_->load_filters, &draft);
  Outcome outcome = read(reader);
  if (!draft.is_spoiled() && is_needed()) {
    draft.publish(topology_, wanted, code, outcome);
  }
  return outcome;
}

bool Engine::writes_spread(const Placement& placement) const {
  FollowedDatabase& database = directory_->database_of(placement);
  ClassCache& cache = directory_->cache_of(placement);
  database.listen(cache, cache.tables());
  return std::ranges::any_of(cache.tables(),
                             [&](const TableName& table) { return database.cache().writes_may_spread(table); });
}

void Engine::forget(const Placement& placement, const Row& row) const {
  directory_->database_of(placement).cache().apply_changes(changes_between(placement, row, row), true);
}

Subscription Engine::subscribe(const Class* mapped, ChangeListener listener) const {
  Subscription subscription = workings_->subscriptions.add(mapped, std::move(listener));
  for (FollowedDatabase* database : directory_->databases()) {
    for (ClassCache* cache : database->cache().caches()) {
      if (mapped == nullptr || mapped == &cache->placement().mapped()) {
        database->listen(*cache, cache->tables());
      }
    }
  }
  return subscription;
}

}  // namespace attune::detail
