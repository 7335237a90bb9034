// A model, its databases and this process's cache of them. Any number of threads may use one at once.
// Transactions, cursors and scopes must not outlive it; rows may.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>

#include "attune/live.hpp"
#include "attune/monitoring.hpp"
#include "attune/read_scope.hpp"
#include "attune/session.hpp"
#include "attune/settings.hpp"
#include "attune/transaction.hpp"
#include "attune/typed/caches.hpp"

namespace attune {

namespace detail {
class Answers;
class Engine;
class RelationshipLinks;

bool run_from_cache(FunctionRef<void()> reads);  // false if one of them would have had to wait
// Every wait of the call ends at the deadline, or soon after the flag is set. Either may be left out.
void run_within(std::optional<std::chrono::steady_clock::time_point> deadline, const std::atomic<bool>* cancelled,
                FunctionRef<void()> call);
}  // namespace detail

namespace typed {
template <class V>
struct Binder;
}  // namespace typed

class Database final : public Session, public detail::TypedCaches<Database> {
 public:
  Database(std::shared_ptr<const Model> model, Settings settings);
  Database(Database&& other) noexcept;
  Database& operator=(Database&& other) noexcept;
  ~Database() override;

  Row find_row(const Class& mapped, KeyView key, AsOf& dates) override;
  Row find_by_integer(std::size_t class_index, std::int64_t key) override;
  Rows list_rows(const Query& query) override;
  std::uint64_t count_rows(const Query& query) override;
  std::vector<Tuple> project(const Projection& projection, std::span<const SetStep> then = {}) override;
  Explanation explain(const Query& query) override;
  std::vector<Tuple> query_sql(const Statement& statement, const SqlTarget& target = {}) override;
  Rows query_sql_rows(const Statement& statement, const SqlTarget& target) override;
  Rows related_rows(const Row& owner, const Relationship& relationship, const AsOf& dates,
                    const Arguments& arguments) override;
  Row related_row(const Row& owner, const Relationship& relationship, AsOf& dates, const Arguments& arguments) override;
  Rows read_rows(detail::CodeView code) override;
  Row read_row(detail::Wanted wanted, detail::CodeView code, AsOf& dates) override;
  std::uint64_t read_count(detail::Wanted wanted, detail::CodeView code) override;
  detail::Handle<detail::SharedTuples> read_tuples(detail::CodeView code) override;
  Rows follow_to_rows(const Row& owner, detail::RelationshipPlace place, const AsOf& dates,
                      detail::CodeView arguments) override;
  Row follow_to_row(const Row& owner, detail::RelationshipPlace place, AsOf& dates,
                    detail::CodeView arguments) override;
  detail::Reader& reader() override;

  ReadScope borrow() { return ReadScope(*this); }

  // A BoundDatabase, whose calls leave the source out. It sets `variable`, if given, to the source on PostgreSQL.
  template <class V>
  auto bound_to(const V& source, std::string variable = {}) {
    return typed::Binder<std::decay_t<const V>>::bind(*this, source, std::move(variable));
  }

  // What `reads` returns, or nothing if the cache does not hold all that it asks for. It never blocks.
  template <class Reads>
  auto if_cached(Reads&& reads) {
    std::optional<std::invoke_result_t<Reads&, Database&>> result;
    if (!detail::run_from_cache([&] { result.emplace(reads(*this)); })) {
      result.reset();
    }
    return result;
  }

  // Runs `body` in a transaction, commits, and returns what it returned. After a conflict it runs again, so it
  // should have no other effects.
  template <class Body>
  auto transact(const TransactionOptions& options, Body&& body) {
    return detail::returning<Transaction>(body, [&](auto step) { detail::run_transaction(*state_, options, step); });
  }
  template <class Body>
  auto transact(Body&& body) {
    return transact({}, std::forward<Body>(body));
  }
  Transaction begin(const TransactionOptions& options = {}) { return {*state_, options}; }

  using TypedCaches::clear_cache;
  using TypedCaches::subscribe;

  // For the transactions that begin from now on. They hold for subclasses too, and run in the order of adding.
  void add_hooks(const Class& mapped, WriteHooks hooks);

  void clear_cache();
  void clear_cache(const Class& mapped);
  // Drops what is cached about the row's key and reads it again. No row if it is gone.
  Row refresh_row(const Row& row, AsOf dates = {});

  // Listeners run on a thread of the Database, after the cache has dropped what changed.
  [[nodiscard]] Subscription subscribe(ChangeListener listener);
  [[nodiscard]] Subscription subscribe(const Class& mapped, ChangeListener listener);
  // Tells the listener the query's result, and then how it changes, on another such thread. Throws as reading it would.
  [[nodiscard]] Subscription subscribe(const Query& query, QueryListener listener);
  Stats stats() const;
  // Compares up to `sample` entries of each cache with the database. Takes a lease or so if any differ.
  AuditReport audit(std::size_t sample = 100);

  detail::Engine& engine() { return *engine_; }
  detail::DatabaseState& state() { return *state_; }

 private:
  std::unique_ptr<detail::DatabaseState> state_;
  // Parts of that. The reads see no more of it.
  detail::Engine* engine_;
  const detail::CacheDirectory* directory_;
  const detail::Answers* answers_;
  const detail::RelationshipLinks* links_;
};

}  // namespace attune
