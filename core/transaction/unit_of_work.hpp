// The inside of one attempt at a transaction: its live objects, the writes that they need, and its connections.
// As a Session it reads from the database alone, whatever the mode.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <exception>
#include <functional>
#include <memory>
#include <vector>

#include "attune/session.hpp"
#include "attune/transaction_options.hpp"
#include "core/temporal/processing_clock.hpp"
#include "core/transaction/database_state.hpp"
#include "core/transaction/flush/write_sender.hpp"
#include "core/transaction/hooks/hook_runner.hpp"
#include "core/transaction/keys/key_generator.hpp"
#include "core/transaction/links/links.hpp"
#include "core/transaction/objects/object_table.hpp"
#include "core/transaction/reads.hpp"

namespace attune::detail {

// What an attempt takes over from those before it.
struct Attempt {
  Deadline deadline;
  Timestamp earliest_processing_time = Timestamp::min();
  bool follows_commit = false;  // commit_and_continue has made a part of the work final
  SharedBinding binding;

  static Attempt first(const TransactionOptions& options, SharedBinding binding = {});
};

class UnitOfWork final : public Session, public std::enable_shared_from_this<UnitOfWork> {
 public:
  UnitOfWork(DatabaseState& database, const TransactionOptions& options, const Attempt& attempt);

  Reader& reader() override { return reads_.direct(); }

  DatabaseState& database() const { return database_; }
  Engine& engine() const { return database_.engine; }
  const TransactionOptions& options() const { return options_; }
  bool reads_are_stable() const { return !options_.optimistic && options_.isolation != Isolation::read_committed; }
  Links& links() { return links_; }
  Reads& reads() { return reads_; }
  ObjectTable& objects() { return objects_; }
  ProcessingClock& clock() { return clock_; }
  KeyGenerator& keys() { return keys_; }
  HookRunner& write_hooks() { return write_hooks_; }

  const Storage& storage(const Placement& placement);
  const Storage& storage(const Class& mapped, const ValueView& source);
  const Storage& storage_of(const Row& row);

  // Runs one of the program's requests. One that throws after changing something fails the transaction.
  template <class Request>
  decltype(auto) guarded(Request&& request) {
    require_usable();
    const std::uint64_t changes_before = changes_;
    try {
      return request();
    } catch (...) {
      if (changes_ != changes_before) {
        note_failure();
      }
      throw;
    }
  }
  void require_usable();
  [[noreturn]] void fail(const Conflict& conflict);
  [[noreturn]] void fail_as_outdated(const Placement& placement, const Row& read);
  std::exception_ptr failure() const { return failure_ ? failure_ : links_.failure(); }

  // Writes. The object is fresh.
  void change(LiveObject& object, Versions next);
  void purge(LiveObject& object);
  void change_key(LiveObject& object, const Row& next);  // written at once; nothing else is buffered
  // For a statement that may change any row. Whatever is buffered has to be flushed first.
  Link& write_unseen_rows(const Placement& placement);
  void read_afresh();  // from now on, neither the cache nor an earlier read stands in for the database

  // Rises whenever rows may have changed without their live objects.
  std::uint64_t epoch() const { return epoch_; }
  bool wrote_unseen_rows() const { return wrote_unseen_rows_; }
  bool has_written(const Storage& storage) const;  // or buffered a write, that reads of the class may show
  bool has_pending() const { return !dirty_.empty(); }
  bool has_pending(const Storage& storage) const {
    return pending_spreads_ || pending_families_.contains(storage.family);
  }

  void flush(AfterWrites after = AfterWrites::more);
  void flush_for_reading();  // unless a hook holds the flush up, whose reads then see only what is stored
  void flush_for_keys();     // if the database has yet to assign some
  void flush_for_look_up();  // if buffered writes can reach beyond their own keys

  // A load runs no hooks, and writes read-only classes and identity columns too.
  void make_load();
  bool is_load() const { return is_load_; }
  void require_may_write(const Storage& storage) const;
  void flush_and_let_go();  // of every object, for which nobody may have an editor

  // In a draft, this sees each object before it first changes, and writes that would bypass it are refused.
  using DraftRecorder = std::function<void(LiveObject&)>;
  void record_draft(DraftRecorder recorder) { draft_ = std::move(recorder); }
  bool in_draft() const { return draft_ != nullptr; }

  enum class OnSuccess { keep, undo };
  void under_savepoint(FunctionRef<void()> body, OnSuccess on_success = OnSuccess::keep);
  void after_commit(std::function<void()> hook);
  void commit();
  void roll_back() noexcept;
  void abandon();  // a rollback that the program asks for, which settles any failure
  bool ended() const { return ended_; }
  bool committed() const { return committed_; }
  const Attempt& attempt() const { return attempt_; }

 private:
  void note_failure();
  void require_sources_unmoved();
  void prepare_change(LiveObject& object, const Row& row);
  void append_writes(LiveObject& object, std::vector<RowWrite>& writes);
  void write_dirty(AfterWrites after);
  void forget_pending();
  void forget_what_was_read();
  void undo_savepoint(std::size_t hooks, std::size_t seen);

  DatabaseState& database_;
  TransactionOptions options_;
  Attempt attempt_;
  Links links_;
  Reads reads_;
  ObjectTable objects_;
  ProcessingClock clock_;
  KeyGenerator keys_;
  HookRunner write_hooks_;
  absl::flat_hash_map<const Placement*, const Storage*> by_placement_;
  absl::flat_hash_map<std::pair<std::size_t, std::string>, std::pair<const Storage*, Value>> by_source_;
  std::uint64_t routes_version_;
  Routes::Time routes_checked_at_;
  const Storage* last_storage_ = nullptr;
  Value last_source_;

  std::vector<LiveObject*> dirty_;  // in the order of their first changes
  absl::flat_hash_set<std::size_t> pending_families_;
  absl::flat_hash_set<std::size_t> written_families_;
  const Storage* last_pending_ = nullptr;
  bool last_pending_spreads_ = false;
  bool pending_spreads_ = false;
  bool pending_keys_ = false;
  bool wrote_unseen_rows_ = false;
  std::uint64_t epoch_ = 1;
  std::uint64_t changes_ = 0;

  DraftRecorder draft_;
  std::vector<std::function<void()>> hooks_;
  std::exception_ptr failure_;
  bool is_load_ = false;
  bool ended_ = false;
  bool committed_ = false;
};

}  // namespace attune::detail
