#include "core/transaction/keys/key_generator.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/topology/names.hpp"
#include "core/topology/support_tables.hpp"
#include "core/transaction/keys/counters.hpp"
#include "core/transaction/keys/sequence_blocks.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {

std::int64_t KeyGenerator::next(const Storage& storage, const Attribute& attribute) {
  const KeyStrategy strategy = attribute.generation.strategy;
  if (strategy == KeyStrategy::given || strategy == KeyStrategy::identity || strategy >= KeyStrategy::uuid4 ||
      storage.mapped.is_abstract()) {
    throw Invalid(
        fmt::format("{}.{} has no value before the insert: that takes a sequence or Max, in a class with a table",
                    storage.mapped.name, attribute.name));
  }
  if (strategy == KeyStrategy::max) {
    return next_above_maximum(storage, attribute);
  }
  SequenceBlocks& blocks = work_.database().sequence_blocks;
  ConnectionSource* shared = blocks.shared_home(storage, attribute);
  if (shared == nullptr && storage.placement.dialect() == Dialect::sqlite) {
    return next_under_write_lock(storage, attribute);
  }
  work_.links().claim(storage.placement);
  const CallLimits limits = work_.links().limits_for(storage.placement);
  return strategy == KeyStrategy::sequence
             ? next_native(storage, attribute)
             : blocks.next(shared != nullptr ? *shared : storage.placement.database(), storage, attribute);
}

void KeyGenerator::note_given(const Storage& storage, const Attribute& attribute, const ValueView& value) {
  const auto* number = value.get_if<std::int64_t>();
  if (number != nullptr && attribute.generation.strategy == KeyStrategy::max) {
    std::optional<std::int64_t>& known = maxima_[{storage.root, attribute.index}].value;
    known = std::max(known.value_or(*number), *number);
  }
}

std::int64_t KeyGenerator::next_above_maximum(const Storage& storage, const Attribute& attribute) {
  if (work_.in_draft()) {
    throw Invalid(fmt::format("a draft cannot keep a Max key for itself: give {}.{} a value, or a sequence",
                              storage.mapped.name, attribute.name));
  }
  Maximum& maximum = maxima_[{storage.root, attribute.index}];
  if (maximum.read_in_epoch != work_.epoch()) {
    maximum.value =
        std::max(maximum.value, furthest_value(work_.links().for_reading(storage.placement), storage, attribute));
    maximum.read_in_epoch = work_.epoch();
    may_collide_ = work_.options().isolation != Isolation::serializable;
  }
  maximum.value = advanced(attribute, maximum.value.value_or(0), 1);
  return *maximum.value;
}

std::int64_t KeyGenerator::next_native(const Storage& storage, const Attribute& attribute) {
  Prefetched& ready = prefetched_[{storage.root, attribute.index}];
  if (ready.values.empty()) {
    // A transaction that inserts a few rows wastes no values, and one that inserts many makes few round trips.
    const std::int64_t count = std::clamp<std::int64_t>(ready.used / 8, 1, 1000);
    const std::string name = quote_table(native_sequence(storage.root->placement, attribute));
    work_.links()
        .for_reading(storage.placement)
        .query({"SELECT pg_catalog.nextval($1::text::regclass) FROM pg_catalog.generate_series(1, $2::bigint)",
                {Value(name), Value(count)}},
               [&](const ResultRow& row) { ready.values.push_back(row.get(0, Type::int64).get<std::int64_t>()); });
    std::ranges::reverse(ready.values);
  }
  ++ready.used;
  const std::int64_t value = ready.values.back();
  ready.values.pop_back();
  return value;
}

// On SQLite a second connection would wait for this transaction's write lock. That lock also keeps everyone else from
// the counter, so it is counted in memory, where no savepoint undoes it, and stored with the commit.
std::int64_t KeyGenerator::next_under_write_lock(const Storage& storage, const Attribute& attribute) {
  const KeyGeneration& generation = attribute.generation;
  Link& link = work_.links().for_writing(storage.placement);
  const auto [place, is_new] =
      counters_.try_emplace({&storage.placement.database(), generation.sequence}, Counter{&storage.placement});
  std::optional<std::int64_t>& next = place->second.next;
  if (is_new) {
    next = read_counter(link, generation.sequence);
  }
  if (const Column column{storage.root, attribute.index}; std::ranges::find(aligned_, column) == aligned_.end()) {
    const std::int64_t first = first_free_value(link, storage, attribute);
    next = generation.increment > 0 ? std::max(next.value_or(first), first) : std::min(next.value_or(first), first);
    aligned_.push_back(column);
  }
  return *std::exchange(next, advanced(attribute, *next, generation.increment));
}

void KeyGenerator::store_counters() {
  for (const auto& [name, counter] : counters_) {
    if (counter.next) {
      write_counter(work_.links().for_writing(*counter.placement), name.second, *counter.next);
    }
  }
}

}  // namespace attune::detail
