// The rows, known absences and query results of one cache, within a budget of bytes.
// The find functions need only a ReadGuard; everything else is for the one writer.
//
// A new entry is on probation, and is proven once it is found again. Only entries on probation are evicted, and
// proven ones go back on probation only when they fill most of the budget, so a scan cannot push them out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/cache/doubts.hpp"
#include "core/cache/repair.hpp"
#include "core/cache/request.hpp"
#include "core/cache/slot_table.hpp"
#include "core/cache/topic_index.hpp"

namespace attune::detail {

// A result that a change has outdated, as a repair needs it.
struct Outdated {
  Basis basis;
  bool is_of_full_table = false;
  std::uint64_t since = 0;  // the position of that change among the recent ones

  // What reading it again would cost, in rows. Without an index the database would have gone through more.
  std::size_t cost = 0;
};

struct CachedResult {
  RowList rows;
  bool asks_for_key_of_rows = false;  // and has all its versions, so that a look-up by key need not read the request
  Request request;
  Topics topics;
  std::uint64_t hash = 0;
  std::size_t bytes = 0;
  // For the writer. With it, a change marks the result's slot `not_a_row`, and leaves it there for a repair.
  mutable std::optional<Outdated> when_outdated;
};

class EntryStore {
 public:
  EntryStore(const Placement& placement, std::size_t budget);
  EntryStore(const EntryStore&) = delete;
  EntryStore& operator=(const EntryStore&) = delete;
  ~EntryStore();

  const SlotTable<RowData>& rows() const { return rows_; }
  const KeyParts& key_parts() const { return key_parts_; }
  Slot find_row(std::span<const ValueView> key) const;
  Slot find_result(const Request& request) const {  // it may be outdated
    return results_.find(request.hash(),
                         [&](const Slot& slot) { return slot.item<CachedResult>()->request == request; });
  }
  Slot find_versions(std::span<const ValueView> key) const {
    return results_.find(key_parts_.hash(key), [&](const Slot& slot) {
      const CachedResult& result = *slot.item<CachedResult>();
      return result.asks_for_key_of_rows ? key_parts_.are_in(result.rows[0].data(), key)
                                         : result.request.is_capped && result.rows.size() <= Request::most_versions &&
                                               result.request.is(mapped_.key, key, {});
    });
  }

  void leave_room(std::size_t bytes);  // for answers, which take up to half of the budget
  void put_row(const Row& row);
  void expect_row(const Row& row) const;  // so that the memory for several is waited for at once
  void put_absence(std::span<const ValueView> key);
  void put_result(Request request, Topics topics, RowList rows, bool rows_are_held_elsewhere,
                  std::optional<Outdated> when_outdated);

  void drop_row(std::span<const ValueView> key);
  std::size_t outdate_topic(std::uint64_t topic, std::uint64_t position);  // gives the cost of those that it keeps
  void drop_rows(RowTest is_concerned);
  void add_to(Doubts& doubts, RowTest is_concerned) const;
  void drop_all();
  void collect_garbage() { garbage_.collect(); }

  std::vector<Request> sample(std::size_t count, std::uint64_t seed) const;
  bool has_dependents(std::uint64_t topic) const { return dependents_.has(topic); }
  std::size_t entries() const { return rows_.size() + results_.size() - outdated_; }
  std::size_t bytes() const { return row_usage_.total() + result_usage_.total(); }
  std::uint64_t evictions() const { return evictions_; }
  std::uint64_t invalidations() const { return invalidations_; }

 private:
  struct Usage {
    std::size_t on_probation = 0;
    std::size_t proven = 0;
    std::uint64_t hand = 0;

    std::size_t total() const { return on_probation + proven; }
    std::size_t& of(const Slot& slot) { return slot.has(Slot::proven) ? proven : on_probation; }
  };

  std::size_t cost(const RowData* row) const;
  static std::size_t cost(const CachedResult* result) { return result->bytes; }
  void insert_row(Row row, std::uint64_t marks);
  void erase(SlotTable<RowData>& table, const Slot& slot);
  void erase(SlotTable<CachedResult>& table, const Slot& slot);
  bool make_room(std::size_t needed);
  template <class T>
  void evict_one(SlotTable<T>& table, Usage& usage);
  template <class T>
  void demote_one(SlotTable<T>& table, Usage& usage);

  SlotTable<RowData> rows_;
  SlotTable<CachedResult> results_;
  const KeyParts key_parts_;
  const Model& model_;
  const Class& mapped_;
  std::size_t budget_;
  std::size_t left_for_answers_ = 0;
  alignas(64) TopicIndex<const CachedResult> dependents_;
  Usage row_usage_;
  Usage result_usage_;
  std::size_t outdated_ = 0;
  std::uint64_t evictions_ = 0;
  std::uint64_t invalidations_ = 0;
  Garbage garbage_;
};

}  // namespace attune::detail
