#include "attune/database.hpp"

#include "core/engine/cached_reader.hpp"
#include "core/transaction/database_state.hpp"

namespace attune {

Database::Database(std::shared_ptr<const Model> model, Settings settings)
    : Session(*model),
      state_(std::make_unique<detail::DatabaseState>(std::move(model), std::move(settings))),
      engine_(&state_->engine),
      directory_(&engine_->directory()),
      answers_(&engine_->answers()),
      links_(&engine_->links()) {}

Database::Database(Database&& other) noexcept = default;
Database& Database::operator=(Database&& other) noexcept = default;
Database::~Database() = default;

detail::Reader& Database::reader() { return engine_->cached_reader(); }

void detail::run_within(std::optional<std::chrono::steady_clock::time_point> deadline,
                        const std::atomic<bool>* cancelled, FunctionRef<void()> call) {
  const CallLimits limits(deadline.value_or(no_deadline));
  const Cancellation cancellation(cancelled);
  call();
}

void Database::add_hooks(const Class& mapped, WriteHooks hooks) { state_->hooks.add(mapped, std::move(hooks)); }

void Database::clear_cache() {
  for (detail::FollowedDatabase* database : engine_->directory().databases()) {
    database->cache().drop_all(true);
  }
}

void Database::clear_cache(const Class& mapped) {
  for (detail::FollowedDatabase* database : engine_->directory().databases()) {
    for (detail::ClassCache* cache : database->cache().caches()) {
      const Class& cached = cache->placement().mapped();
      if (model().is_a(cached, mapped) || model().is_a(mapped, cached)) {
        cache->drop_everything();
      }
    }
  }
}

Row Database::refresh_row(const Row& row, AsOf dates) {
  const Class& mapped = model().class_of(row);
  const std::vector<Value> identity = identity_of(mapped, row);
  const detail::Views key(identity.begin(), identity.end());
  engine_->forget(engine_->topology().place(mapped, mapped.source ? key.front() : ValueView()), row);
  return find_row(mapped, key, dates);
}

Subscription Database::subscribe(ChangeListener listener) { return engine_->subscribe(nullptr, std::move(listener)); }

Subscription Database::subscribe(const Class& mapped, ChangeListener listener) {
  return engine_->subscribe(&mapped, std::move(listener));
}

Subscription Database::subscribe(const Query& query, QueryListener listener) {
  return engine_->subscribe(query, std::move(listener));
}

}  // namespace attune
