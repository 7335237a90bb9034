// Where a transaction's reads go, and what it remembers of them.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <span>
#include <utility>
#include <vector>

#include "core/cache/request.hpp"
#include "core/query/reader.hpp"
#include "core/transaction/objects/object_table.hpp"

namespace attune::detail {

class Reads {
 public:
  explicit Reads(UnitOfWork& work) : work_(work), direct_(*this, Use::own), for_program_(*this, Use::program) {}

  Reader& direct() { return direct_; }            // past the cache and with lazy attributes, as edits need their rows
  Reader& for_program() { return for_program_; }  // uses it in optimistic mode, and for read-only classes

  bool uses_cache(const Storage& storage) const;
  bool uses_cache_for_keys(const Storage& storage) const;  // those that the transaction has not written
  // These three do not flush.
  RowList from_database(const Placement& placement, const Selection& selection);
  RowList from_cache(const Placement& placement, const Selection& selection);
  RowList by_key(const Storage& root, const ObjectKey& key, const Selection& selection);

  // The rows of a key as the transaction first read them, from which an edit can start.
  std::span<const Row> seen(const ObjectKey& key);
  std::size_t seen_count() const { return seen_lists_.size(); }
  void forget_seen(std::size_t after_count = 0);
  void forget_results();

  // What was read ahead for dated keys, each until its object is loaded.
  absl::flat_hash_map<ObjectKey, RowList>& read_ahead() { return read_ahead_; }

 private:
  enum class Use { own, program };

  class Front final : public Reader {
   public:
    Front(Reads& reads, Use use) : reads_(reads), use_(use) {}

    Topology& topology() override;
    bool is_thread_safe() const override { return false; }
    bool can_lock() const override { return true; }
    RowList select(const Placement& placement, const Selection& selection) override;
    std::vector<RowList> select_each(const Placement& placement, const SelectionBatch& batch) override;
    std::optional<RowList> select_from_memory(const Placement& placement, const Selection& selection) override;
    ConnectionHandle connection(const Placement& placement) override;

   private:
    bool goes_to_cache(const Placement& placement, const Selection& selection) const;
    bool needs_lazy(const Placement& placement) const { return use_ == Use::own && placement.mapped().has_lazy; }

    Reads& reads_;
    Use use_;
    bool in_batch_ = false;  // the one query of a batch is not worth remembering whole
  };

  using Asked = std::pair<const Placement*, Request>;
  struct AskedHash {
    std::size_t operator()(const Asked& asked) const { return asked.second.hash(); }
  };

  template <class Read>
  auto through_cache(const Placement& placement, const Read& read);
  std::vector<const Storage*> storages_read(const Placement& placement, const Selection& selection) const;
  RowList locking(const Placement& placement, Selection selection);
  const RowList* remembered(const Asked& asked) const;
  void note_seen(const Placement& placement, const RowList& rows);

  UnitOfWork& work_;
  Front direct_;
  Front for_program_;
  absl::flat_hash_map<Asked, RowList, AskedHash> results_;  // until the next write
  // Indexed only once an edit asks, so that a transaction that just reads does not pay for it.
  std::vector<std::pair<const Placement*, RowList>> seen_lists_;
  std::size_t seen_indexed_ = 0;
  absl::flat_hash_map<ObjectKey, Versions> seen_;
  absl::flat_hash_map<ObjectKey, RowList> read_ahead_;
};

}  // namespace attune::detail
