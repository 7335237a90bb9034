#include "attune/transaction.hpp"

#include "core/session/binding.hpp"
#include "core/transaction/graphs/cascades.hpp"
#include "core/transaction/graphs/history_edits.hpp"
#include "core/transaction/graphs/link_rows.hpp"
#include "core/transaction/graphs/merge.hpp"
#include "core/transaction/graphs/set_writes.hpp"
#include "core/transaction/graphs/subjects.hpp"
#include "core/transaction/objects/admission.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/raw_sql.hpp"
#include "core/transaction/unit_of_work.hpp"
#include "core/transaction/upserts/upsert.hpp"

namespace attune {
namespace {

const Class& class_in(const Query& query) {
  if (query.mapped == nullptr) {
    throw Invalid("the query has no class");
  }
  return *query.mapped;
}

void require_undated(const Class& mapped) {
  if (mapped.is_dated()) {
    throw Invalid(mapped.name + " is dated, so it cannot be deleted: terminate it, or purge it with its history");
  }
}

void require_dated(const Class& mapped) {
  if (!mapped.is_dated()) {
    throw Invalid(mapped.name + " is not dated, so it cannot be terminated or purged: delete it");
  }
}

detail::WriteSubject by_key(const Class& mapped, KeyView key, const AsOf& dates) {
  return {&mapped, {key.begin(), key.end()}, dates};
}

// What a call is given, with the source of a bound transaction. Any other makes no copy.
template <class Given>
class Sourced {
 public:
  Sourced(const detail::UnitOfWork& work, const Given& given) : given_(given) {
    if (const detail::Binding* binding = work.attempt().binding.get()) {
      if constexpr (std::is_same_v<Given, Query>) {
        bound_ = within_source(binding, given);
      } else if constexpr (std::is_same_v<Given, SqlTarget>) {
        bound_ = within_source(binding, work.model(), given);
      } else {
        bound_ = within_source(*binding, given);
      }
    }
  }

  const Given& operator*() const { return bound_ ? *bound_ : given_; }

 private:
  const Given& given_;
  std::optional<Given> bound_;
};

std::span<const Record> sourced_records(const detail::UnitOfWork& work, std::span<const Record> given,
                                        std::vector<Record>& copies) {
  if (!work.attempt().binding) {
    return given;
  }
  for (const Record& record : given) {
    copies.push_back(within_source(*work.attempt().binding, record));
  }
  return copies;
}

}  // namespace

Transaction::Transaction(detail::DatabaseState& database, const TransactionOptions& options,
                         detail::SharedBinding binding)
    : Transaction(std::make_shared<detail::UnitOfWork>(database, options,
                                                       detail::Attempt::first(options, std::move(binding)))) {}

Transaction::Transaction(std::shared_ptr<detail::UnitOfWork> work) : Session(work->model()), work_(std::move(work)) {}

Transaction::Transaction(std::shared_ptr<detail::UnitOfWork> work, detail::Lent /*tag*/)
    : Session(work->model()), work_(std::move(work)), is_lent_(true) {}

Transaction::Transaction(Transaction&& other) noexcept = default;

Transaction& Transaction::operator=(Transaction&& other) noexcept {
  const bool was_lent = std::exchange(is_lent_, other.is_lent_);
  if (const auto replaced = std::exchange(work_, std::exchange(other.work_, nullptr)); replaced && !was_lent) {
    replaced->roll_back();
  }
  Session::operator=(std::move(other));
  return *this;
}

Transaction::~Transaction() {
  if (work_ && !is_lent_) {
    work_->roll_back();
  }
}

detail::UnitOfWork& Transaction::work() const {
  if (!work_) {
    throw Invalid("the transaction has been moved elsewhere");
  }
  return *work_;
}

detail::Reader& Transaction::reader() {
  work().require_usable();
  return work().reads().for_program();
}

Row Transaction::find_row(const Class& mapped, KeyView key, AsOf& dates) {
  if (mapped.is_dated() || mapped.is_abstract() || !mapped.default_filter.empty()) {
    return Session::find_row(mapped, key, dates);
  }
  return work().guarded([&] { return detail::find_undated(work(), mapped, key); });
}

Rows Transaction::list_rows(const Query& query) { return Session::list_rows(*Sourced(work(), query)); }

std::uint64_t Transaction::count_rows(const Query& query) { return Session::count_rows(*Sourced(work(), query)); }

RowEditor Transaction::insert_record(const Record& record, const AsOf& dates) {
  return work().guarded([&] {
    return editor_for(detail::insert_graph(work(), *Sourced(work(), record), dates, detail::InsertKind::plain), dates);
  });
}

RowEditor Transaction::insert_record_with_increment(const Record& record, const AsOf& dates) {
  return work().guarded([&] {
    return editor_for(detail::insert_graph(work(), *Sourced(work(), record), dates, detail::InsertKind::with_increment),
                      dates);
  });
}

RowEditor Transaction::edit_row(const Class& mapped, KeyView key, const AsOf& dates) {
  return detail::edit_subject(work(), by_key(mapped, key, dates));
}

std::vector<RowEditor> Transaction::edit_rows(const Class& mapped, std::span<const Tuple> keys, const AsOf& dates) {
  std::vector<detail::WriteSubject> subjects;
  subjects.reserve(keys.size());
  for (const Tuple& key : keys) {
    subjects.push_back({&mapped, key, dates});
  }
  return detail::edit_subjects(work(), subjects);
}

void Transaction::remove_row(const Class& mapped, KeyView key, const AsOf& dates) {
  require_undated(mapped);
  detail::end_subject(work(), by_key(mapped, key, dates));
}

void Transaction::terminate_row(const Class& mapped, KeyView key, const AsOf& dates) {
  require_dated(mapped);
  detail::end_subject(work(), by_key(mapped, key, dates));
}

void Transaction::purge_row(const Class& mapped, KeyView key, const AsOf& dates) {
  require_dated(mapped);
  work().guarded([&] { detail::purge_key(work(), mapped, key, dates); });
}

void Transaction::move_row_start(const Class& mapped, KeyView key, Timestamp start, Timestamp earlier) {
  work().guarded([&] { detail::move_start(work(), mapped, key, start, earlier); });
}

void Transaction::restore_row(const Class& mapped, KeyView key, Timestamp processing_time) {
  work().guarded([&] { detail::restore_key(work(), mapped, key, processing_time); });
}

RowEditor Transaction::merge_record(const Record& record) {
  return work().guarded(
      [&] { return editor_for(detail::merge_graph(work(), *Sourced(work(), record)), record.origin.dates); });
}

void Transaction::merge_records(const Query& stored, std::span<const Record> incoming) {
  class_in(stored);
  std::vector<Record> copies;
  work().guarded(
      [&] { detail::merge_list(work(), *Sourced(work(), stored), sourced_records(work(), incoming, copies)); });
}

std::vector<Tuple> Transaction::upsert_records(std::span<const Record> records, const OnConflict& on_conflict) {
  std::vector<Record> copies;
  return work().guarded([&] { return detail::upsert(work(), sourced_records(work(), records, copies), on_conflict); });
}

bool Transaction::link_rows(const Row& owner, const Relationship& relationship, const Row& target, const AsOf& dates) {
  return work().guarded([&] { return detail::add_link_row(work(), {owner, relationship, target, dates}); });
}

bool Transaction::unlink_rows(const Row& owner, const Relationship& relationship, const Row& target,
                              const AsOf& dates) {
  return work().guarded([&] { return detail::remove_link_rows(work(), {owner, relationship, target, dates}); });
}

std::uint64_t Transaction::update_rows(const Query& query, std::span<const Assignment> assignments) {
  class_in(query);
  return work().guarded([&] { return detail::update_matching(work(), *Sourced(work(), query), assignments); });
}

std::uint64_t Transaction::remove_rows(const Query& query) {
  require_undated(class_in(query));
  return work().guarded([&] { return detail::end_matching(work(), *Sourced(work(), query)); });
}

std::uint64_t Transaction::terminate_rows(const Query& query) {
  require_dated(class_in(query));
  return work().guarded([&] { return detail::end_matching(work(), *Sourced(work(), query)); });
}

std::uint64_t Transaction::purge_rows(const Query& query) {
  require_dated(class_in(query));
  return work().guarded([&] { return detail::purge_matching(work(), *Sourced(work(), query)); });
}

std::uint64_t Transaction::execute_sql(const Statement& statement, const SqlTarget& target) {
  return work().guarded([&] { return detail::execute_raw(work(), statement, *Sourced(work(), target)); });
}

std::vector<Tuple> Transaction::query_sql(const Statement& statement, const SqlTarget& target) {
  return work()
      .guarded([&] { return detail::query_raw(work(), {statement, *Sourced(work(), target)}); })
      .tuples->tuples;
}

Rows Transaction::query_sql_rows(const Statement& statement, const SqlTarget& target) {
  return work().guarded([&] { return detail::query_raw(work(), {statement, *Sourced(work(), target), true}); }).rows;
}

std::int64_t Transaction::next_key_value(const Class& mapped, const Attribute& attribute, const ValueView& source) {
  return work().guarded([&] {
    const detail::Storage& storage = work().storage(mapped, source);
    detail::require_writable(storage);
    return work().keys().next(storage, detail::own_attribute(mapped, &attribute));
  });
}

void Transaction::flush() { work().flush(); }

void Transaction::nested(FunctionRef<void(Transaction&)> body) {
  work().under_savepoint([&] { body(*this); });
}

void Transaction::after_commit(std::function<void()> hook) { work().after_commit(std::move(hook)); }

Timestamp Transaction::processing_time() { return work().clock().fixed(); }

void Transaction::commit() { work().commit(); }

void Transaction::commit_and_continue() {
  const std::shared_ptr<detail::UnitOfWork> done = work().shared_from_this();
  done->commit();
  detail::Attempt next = detail::Attempt::first(done->options(), done->attempt().binding);
  next.follows_commit = true;
  next.earliest_processing_time = done->clock().tentative() + std::chrono::microseconds(1);
  work_ = std::make_shared<detail::UnitOfWork>(done->database(), done->options(), next);
}

void Transaction::rollback() { work().abandon(); }

}  // namespace attune
