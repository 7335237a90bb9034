#include "core/cache/entry_store.hpp"

#include <utility>

namespace attune::detail {
namespace {

constexpr std::size_t bytes_per_slot = 16;  // a table is about half full
constexpr std::size_t bytes_per_topic = 32;
constexpr std::size_t bytes_per_interval = 160;  // which a topic may stand for

// Being odd, it visits every slot. Going in order would empty one stretch of the table and crowd the next.
constexpr std::uint64_t hand_stride = 0x9E37'79B9'7F4A'7C15;

// No row if none could hold the values.
Row row_for(const Class& mapped, const Request& request) {
  try {
    return row_with_only(mapped, request.attributes, request.views());
  } catch (const Invalid&) {
    return {};
  }
}

}  // namespace

EntryStore::EntryStore(const Placement& placement, std::size_t budget)
    : key_parts_(placement.mapped()), model_(placement.model()), mapped_(placement.mapped()), budget_(budget) {}

EntryStore::~EntryStore() { drop_all(); }

Slot EntryStore::find_row(std::span<const ValueView> key) const {
  return rows_.find(hash_values(mapped_.key, key),
                    [&](const Slot& slot) { return has_values(mapped_, slot.item<RowData>(), mapped_.key, key); });
}

std::size_t EntryStore::cost(const RowData* row) const { return bytes_of(model_, row) + bytes_per_slot; }

void EntryStore::put_row(const Row& row) { insert_row(row, 0); }

void EntryStore::expect_row(const Row& row) const { rows_.prefetch(hash_row(mapped_, row.data(), mapped_.key)); }

// An absence is a row that holds only its key.
void EntryStore::put_absence(std::span<const ValueView> key) {
  // A key too large for its field would wrap around, and stand for another.
  if (Row row = row_with_only(mapped_, mapped_.key, key); has_values(mapped_, row.data(), mapped_.key, key)) {
    insert_row(std::move(row), Slot::not_a_row);
  }
}

// An entry that is already there is as valid as the new one, and keeps its marks.
void EntryStore::insert_row(Row row, std::uint64_t marks) {
  const std::uint64_t hash = hash_row(mapped_, row.data(), mapped_.key);
  const std::size_t size = cost(row.data());
  const auto has_its_key = [&](const Slot& slot) {
    return has_values(mapped_, slot.item<RowData>(), mapped_.key, values_at(mapped_, row.data(), mapped_.key));
  };
  if (rows_.find(hash, has_its_key) || !make_room(size)) {
    return;
  }
  rows_.insert(
      hash, row.data(), marks, [this](const RowData* held) { return hash_row(mapped_, held, mapped_.key); }, garbage_);
  row.release();
  row_usage_.on_probation += size;
  garbage_.collect_if_large();
}

void EntryStore::put_result(Request request, Topics topics, RowList rows, bool rows_are_held_elsewhere,
                            std::optional<Outdated> when_outdated) {
  constexpr std::size_t list_and_index = 96;
  const RowList& held = when_outdated ? when_outdated->basis.rows : rows;
  std::size_t size = sizeof(CachedResult) + list_and_index + bytes_per_slot + request.bytes();
  size += topics.size() * bytes_per_topic + (request.rest ? topics.size() * bytes_per_interval : 0);
  size += (rows.size() + (held.data() != rows.data() ? held.size() : 0)) * sizeof(Row);
  size += rows_are_held_elsewhere ? 0 : bytes_of(model_, held);
  if (const Slot earlier = find_result(request)) {
    if (!earlier.has(Slot::not_a_row)) {
      return;
    }
    erase(results_, earlier);
  }
  if (!make_room(size)) {
    return;
  }
  const std::uint64_t hash = request.hash();
  const bool asks_for_key_of_rows = request.is_capped && !rows.empty() && rows.size() <= Request::most_versions &&
                                    has_values(mapped_, rows[0].data(), mapped_.key, request.views());
  auto result =
      std::make_unique<const CachedResult>(CachedResult{std::move(rows), asks_for_key_of_rows, std::move(request),
                                                        std::move(topics), hash, size, std::move(when_outdated)});
  dependents_.add(result->topics, result.get());
  results_.insert(hash, result.release(), 0, [](const CachedResult* other) { return other->hash; }, garbage_);
  result_usage_.on_probation += size;
  garbage_.collect_if_large();
}

void EntryStore::erase(SlotTable<RowData>& table, const Slot& slot) {
  const std::size_t size = cost(slot.item<RowData>());
  table.erase(slot);
  row_usage_.of(slot) -= size;
  garbage_.add(slot.item<RowData>(), size, release_row);
}

void EntryStore::erase(SlotTable<CachedResult>& table, const Slot& slot) {
  const auto* result = slot.item<CachedResult>();
  table.erase(slot);
  if (slot.has(Slot::not_a_row)) {
    --outdated_;
  } else {
    dependents_.remove(result->topics, result);
  }
  result_usage_.of(slot) -= result->bytes;
  garbage_.add(result, result->bytes);
}

void EntryStore::drop_row(std::span<const ValueView> key) {
  if (const Slot slot = find_row(key)) {
    erase(rows_, slot);
    ++invalidations_;
  }
}

void EntryStore::drop_rows(RowTest is_concerned) {
  rows_.for_each([&](const Slot& slot) {
    if (is_concerned(slot.item<RowData>())) {
      erase(rows_, slot);
      ++invalidations_;
    }
  });
}

std::size_t EntryStore::outdate_topic(std::uint64_t topic, std::uint64_t position) {
  std::size_t cost = 0;
  for (const CachedResult* result : dependents_.dependents(topic)) {
    const Slot slot =
        results_.find(result->hash, [&](const Slot& held) { return held.item<CachedResult>() == result; });
    ++invalidations_;
    if (!result->when_outdated) {
      erase(results_, slot);
      continue;
    }
    slot.change_marks(Slot::not_a_row);
    dependents_.remove(result->topics, result);
    ++outdated_;
    result->when_outdated->since = position;
    cost += result->when_outdated->cost;
  }
  return cost;
}

void EntryStore::add_to(Doubts& doubts, RowTest is_concerned) const {
  const auto was_used = [](const Slot& slot) { return slot.has(Slot::used | Slot::proven); };
  std::vector<Doubt> rows;
  rows_.for_each([&](const Slot& slot) {
    if (is_concerned(slot.item<RowData>())) {
      rows.push_back({Row::share(slot.item<RowData>()), was_used(slot)});
    }
  });
  doubts.add({.attributes = {mapped_.key.begin(), mapped_.key.end()}}, rows);
  // A long list is worth no more than its own query.
  results_.for_each([&](const Slot& slot) {
    const CachedResult& result = *slot.item<CachedResult>();
    const Request& request = result.request;
    const bool is_page = request.rest && (request.rest->limit || request.rest->offset != 0);
    if (!request.attributes.empty() && !is_page && result.rows.size() <= Request::most_versions) {
      Doubt doubt{result.rows.empty() ? row_for(mapped_, request) : result.rows[0], was_used(slot)};
      doubts.add(request, {&doubt, doubt.row && is_concerned(doubt.row.data()) ? 1U : 0U});
    }
  });
}

void EntryStore::drop_all() {
  invalidations_ += results_.size() - std::exchange(outdated_, 0);
  results_.for_each(
      [&](const Slot& slot) { garbage_.add(slot.item<CachedResult>(), slot.item<CachedResult>()->bytes); });
  results_.clear(garbage_);
  dependents_.clear();
  result_usage_ = {};
  invalidations_ += rows_.size();
  rows_.for_each([&](const Slot& slot) { garbage_.add(slot.item<RowData>(), mapped_.fixed_size, release_row); });
  rows_.clear(garbage_);
  row_usage_ = {};
}

void EntryStore::leave_room(std::size_t bytes) {
  left_for_answers_ = bytes;
  make_room(0);
}

// An entry that would take more than a quarter of the budget is not kept.
bool EntryStore::make_room(std::size_t needed) {
  if (needed > budget_ / 4) {
    return false;
  }
  while (bytes() + needed + left_for_answers_ > budget_) {
    const std::size_t on_probation = row_usage_.on_probation + result_usage_.on_probation;
    if (on_probation <= budget_ / 10) {
      if (row_usage_.proven > result_usage_.proven) {
        demote_one(rows_, row_usage_);
      } else {
        demote_one(results_, result_usage_);
      }
    } else if (row_usage_.on_probation > result_usage_.on_probation) {
      evict_one(rows_, row_usage_);
    } else {
      evict_one(results_, result_usage_);
    }
  }
  return true;
}

// Evicts or promotes the next entry on probation.
template <class T>
void EntryStore::evict_one(SlotTable<T>& table, Usage& usage) {
  Slot slot;
  do {
    slot = table.at(usage.hand += hand_stride);
  } while (!slot || slot.has(Slot::proven));
  if (slot.has(Slot::used)) {
    slot.change_marks(Slot::proven, Slot::used);
    usage.on_probation -= cost(slot.item<T>());
    usage.proven += cost(slot.item<T>());
  } else {
    erase(table, slot);
    ++evictions_;
  }
}

// Puts the next proven entry that has not been used lately back on probation. Readers may mark entries as fast as
// this clears them, so it gives up looking after one round.
template <class T>
void EntryStore::demote_one(SlotTable<T>& table, Usage& usage) {
  for (std::size_t steps = 0;; ++steps) {
    const Slot slot = table.at(usage.hand += hand_stride);
    if (!slot || !slot.has(Slot::proven)) {
      continue;
    }
    const bool idle = !slot.has(Slot::used) || steps > table.capacity();
    slot.change_marks(0, idle ? Slot::proven | Slot::used : Slot::used);
    if (idle) {
      usage.proven -= cost(slot.item<T>());
      usage.on_probation += cost(slot.item<T>());
      return;
    }
  }
}

std::vector<Request> EntryStore::sample(std::size_t count, std::uint64_t seed) const {
  std::vector<Request> requests;
  for (std::size_t step = 0; step < results_.capacity() && requests.size() < (rows_.size() == 0 ? count : count / 2);
       ++step) {
    if (const Slot slot = results_.at(seed + step); slot && !slot.has(Slot::not_a_row)) {
      requests.push_back(slot.item<CachedResult>()->request);
    }
  }
  for (std::size_t step = 0; step < rows_.capacity() && requests.size() < count; ++step) {
    if (const Slot slot = rows_.at(seed + step)) {
      requests.push_back(Request::for_values(mapped_.key, values_at(mapped_, slot.item<RowData>(), mapped_.key)));
    }
  }
  return requests;
}

}  // namespace attune::detail
