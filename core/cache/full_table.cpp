#include "core/cache/full_table.hpp"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <ranges>
#include <utility>

#include "attune/error.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t most_marked_keys = 100'000;

Shape shape_of(std::vector<std::size_t> attributes) {
  std::ranges::sort(attributes);
  return {attributes.begin(), attributes.end()};
}

}  // namespace

FullTable::FullTable(const Placement& placement, const Columns& columns)
    : placement_(placement),
      columns_(columns),
      mapped_(placement.mapped()),
      key_(shape_of(mapped_.key)),
      is_filtered_(!placement.options().load_filter.empty()),
      key_may_be_adjusted_(columns.loading_may_adjust(key_)) {
  if (mapped_.is_dated()) {
    indices_.push_back({key_, {}});
  }
  for (const Index& index : mapped_.indices) {
    std::vector<std::size_t> attributes = index.attributes;
    std::erase(attributes, mapped_.source);
    if (Shape shape = shape_of(attributes); !shape.empty() && shape != key_ && index_on(shape) == nullptr) {
      indices_.push_back({std::move(shape), {}});
    }
  }
}

FullTable::~FullTable() {
  rows_.for_each([this](const Slot& slot) { garbage_.add(slot.item<RowData>(), 0, release_row); });
}

// The versions of a dated key are found through an index, and here only have to be spread out.
std::uint64_t FullTable::slot_hash(const RowData* row) const {
  return mapped_.is_dated() || key_.empty() ? mix(1, reinterpret_cast<std::uintptr_t>(row))
                                            : hash_row(mapped_, row, key_);
}

std::vector<Slot> FullTable::slots_of(std::span<const ValueView> key) const {
  std::vector<Slot> slots;
  visit_equal(key_, key, [&](const RowData* row) {
    slots.push_back(rows_.find(slot_hash(row), [&](const Slot& slot) { return slot.item<RowData>() == row; }));
  });
  return slots;
}

void FullTable::flag_changed(std::span<const ValueView> key) {
  if (!mapped_.is_dated()) {
    for (const Slot& slot : slots_of(key)) {
      slot.change_marks(Slot::not_a_row);
    }
  }
}

bool FullTable::is_findable(const LoggedKey& key) {
  return key.fidelity == Row::Fidelity::verbatim && std::ranges::none_of(key.values, &Value::is_null);
}

void FullTable::mark_key(const LoggedKey& key) {
  const std::lock_guard lock(marking_);
  if (!is_findable(key) || marked_keys_.size() >= most_marked_keys) {
    marked_keys_.clear();
    reload_marked_ = ++marked_;
    return;
  }
  ++marked_;
  add_key(marked_keys_, hash_values(key_, key.views()), key.values);
  flag_changed(key.views());
}

void FullTable::add_key(MarkedKeys& keys, std::uint64_t hash, const Values& key) {
  if (auto& alike = keys[hash]; std::ranges::find(alike, key) == alike.end()) {
    alike.push_back(key);
  }
}

// Their slots are still flagged.
void FullTable::mark_again(const MarkedKeys& keys) {
  const std::lock_guard lock(marking_);
  for (const auto& [hash, alike] : keys) {
    for (const Values& key : alike) {
      add_key(marked_keys_, hash, key);
    }
  }
}

void FullTable::mark_all() {
  const std::lock_guard lock(marking_);
  marked_keys_.clear();
  reload_marked_ = ++marked_;
}

bool FullTable::refresh(const Filter& held, FullTableSource& source, FunctionRef<Instant()> wait_until) {
  const std::uint64_t needed = marked_.load();
  wanted_ = true;
  if (refreshed_.load() >= needed) {
    return true;
  }
  std::unique_lock refreshing(refreshing_, std::try_to_lock);
  if (!refreshing && !refreshing.try_lock_until(wait_until())) {
    return false;
  }
  if (refreshed_.load() >= needed) {
    return true;
  }
  being_refreshed_ = true;
  const absl::Cleanup ended = [this] { being_refreshed_ = false; };
  source.note_position();
  std::unique_lock marking(marking_);
  const std::uint64_t marked = marked_.load();
  const bool whole = loaded_.load() < reload_marked_.load();
  const MarkedKeys keys = std::exchange(marked_keys_, {});
  marking.unlock();
  try {
    if (!(whole ? reload(held, source, marked) : patch(held, source, keys, marked))) {
      mark_again(keys);
      return false;
    }
  } catch (const Unavailable&) {
    mark_again(keys);  // the read failed, perhaps only for this caller, and nothing has been touched
    throw;
  } catch (...) {
    mark_all();
    throw;
  }
  marking.lock();
  refreshed_ = marked;
  garbage_.collect_if_large();
  return true;
}

bool FullTable::reload(const Filter& held, FullTableSource& source, std::uint64_t marked) {
  log_ = LogTail();
  std::optional<std::vector<Row>> all = source.read_all({.filter = held});
  if (!all) {
    return false;
  }
  std::vector<Row>& rows = *all;
  const auto hash_of_row = [this](const RowData* row) { return slot_hash(row); };
  SlotTable<RowData> table;
  Garbage unshared;
  table.reserve(rows.size(), hash_of_row, unshared);
  std::size_t adjusted = 0;
  std::size_t bytes = 0;
  constexpr std::size_t ahead = 8;
  for (const Row& row : rows) {
    if (table.size() + ahead < rows.size()) {
      table.prefetch(slot_hash(rows[table.size() + ahead].data()));
    }
    table.insert(slot_hash(row.data()), row.data(), Slot::used, hash_of_row, unshared);
    adjusted += row.verbatim() ? 0 : 1;
    bytes += bytes_of(placement_.model(), row.data());
  }

  const std::lock_guard contents(contents_);
  for (RowIndex& index : indices_) {
    fill_index(index, rows);
  }
  adjusted_rows_ = adjusted;
  row_bytes_ = bytes;
  const std::lock_guard marking(marking_);
  rows_.for_each([&](const Slot& slot) { garbage_.add(slot.item<RowData>(), mapped_.fixed_size, release_row); });
  for (const auto& [hash, keys] : marked_keys_) {  // those that changed while the rows were read
    table.find(hash, [&, marked_hash = hash](const Slot& slot) {
      slot.change_marks(slot_hash(slot.item<RowData>()) == marked_hash ? Slot::not_a_row : 0);
      return false;
    });
  }
  rows_.take(table, garbage_);
  std::ranges::for_each(rows, &Row::release);
  loaded_ = marked;
  return true;
}

// One key after another. Nothing if the log does not tell which rows have changed.
std::optional<std::vector<Value>> FullTable::keys_to_read(MarkedKeys keys, const LogBatch& ahead) const {
  if (ahead.lost) {
    return std::nullopt;
  }
  for (const Change& change : ahead.changes) {
    if (change.whole_table() || !columns_.is_own(change.table)) {
      return std::nullopt;
    }
    for (const auto* logged : {&change.before, &change.after}) {
      if (logged->empty()) {
        continue;
      }
      const std::optional<LoggedKey> key = columns_.read(change.table, *logged, key_);
      if (!key || !is_findable(*key)) {
        return std::nullopt;
      }
      add_key(keys, hash_values(key_, key->views()), key->values);
    }
  }
  std::vector<Value> values;
  for (const auto& [hash, alike] : keys) {
    for (const Values& key : alike) {
      values.insert(values.end(), key.begin(), key.end());
    }
  }
  return values;
}

bool FullTable::patch(const Filter& held, FullTableSource& source, const MarkedKeys& keys, std::uint64_t marked) {
  std::vector<Expr> tuple;
  std::ranges::transform(key_, std::back_inserter(tuple), expr::attribute);
  std::optional<std::vector<Value>> values = std::vector<Value>();
  auto rows = source.read_changed(log_, [&](const LogBatch& ahead) -> std::optional<Selection> {
    values = keys_to_read(keys, ahead);
    if (!values) {
      return std::nullopt;
    }
    return Selection{.filter = expr::all_of({expr::in(tuple, *values), held})};
  });
  if (!values) {
    return reload(held, source, marked);
  }
  return rows && (replace_rows(*values, *rows) || reload(held, source, marked));
}

// False if the table has to be loaded whole after all.
bool FullTable::replace_rows(std::span<const Value> keys, std::vector<Row>& rows) {
  const std::lock_guard contents(contents_);
  const std::lock_guard marking(marking_);
  const Views views(keys.begin(), keys.end());
  std::vector<Slot> replaced;
  for (std::size_t at = 0; at < views.size(); at += key_.size()) {
    std::ranges::copy(slots_of(std::span(views).subspan(at, key_.size())), std::back_inserter(replaced));
  }
  const auto is_adjusted = [](const Slot& slot) { return !RowView(slot.item<RowData>())->verbatim(); };
  if (key_may_be_adjusted_ && std::ranges::any_of(replaced, is_adjusted)) {
    return false;  // its stored key may be another, which was not read
  }
  // From the back, where each is then the last of its key's versions, and is found at once.
  for (const Slot& slot : std::views::reverse(replaced)) {
    remove(slot);
  }
  for (Row& row : rows) {
    const bool changed_again = marked_keys_.contains(hash_row(mapped_, row.data(), key_));
    rows_.insert(
        slot_hash(row.data()), row.data(), Slot::used | (changed_again ? Slot::not_a_row : 0),
        [this](const RowData* other) { return slot_hash(other); }, garbage_);
    adjusted_rows_ += row.verbatim() ? 0 : 1;
    row_bytes_ += bytes_of(placement_.model(), row.data());
    const RowData* kept = row.release();
    for (RowIndex& index : indices_) {
      add_to_index(index, kept);
    }
  }
  return true;
}

// Rows with the same values are often stored together, and then take one look-up and one allocation.
void FullTable::fill_index(RowIndex& index, std::span<const Row> rows) const {
  index.buckets.clear();
  std::vector<const RowData*> run;
  std::uint64_t run_hash = 0;
  const auto end_run = [&] {
    if (!run.empty()) {
      Bucket& bucket = index.buckets[run_hash];
      bucket.insert(bucket.end(), run.begin(), run.end());
      run.clear();
    }
  };
  for (const Row& row : rows) {
    if (const std::uint64_t hash = hash_row(mapped_, row.data(), index.attributes); hash != run_hash) {
      end_run();
      run_hash = hash;
    }
    run.push_back(row.data());
  }
  end_run();
  for (auto& [hash, bucket] : index.buckets) {
    bucket.shrink_to_fit();
  }
}

void FullTable::add_to_index(RowIndex& index, const RowData* row) const {
  index.buckets[hash_row(mapped_, row, index.attributes)].push_back(row);
}

void FullTable::remove(const Slot& slot) {
  const auto* row = slot.item<RowData>();
  for (RowIndex& index : indices_) {
    const auto found = index.buckets.find(hash_row(mapped_, row, index.attributes));
    Bucket& bucket = found->second;
    *std::find(bucket.rbegin(), bucket.rend(), row) = bucket.back();
    bucket.pop_back();
    if (bucket.empty()) {
      index.buckets.erase(found);
    }
  }
  const std::size_t size = bytes_of(placement_.model(), row);
  adjusted_rows_ -= RowView(row)->verbatim() ? 0 : 1;
  row_bytes_ -= size;
  rows_.erase(slot);
  garbage_.add(row, size, release_row);
}

void FullTable::collect_garbage() {
  if (const std::unique_lock lock(marking_, std::try_to_lock); lock) {
    garbage_.collect();
  }
}

std::size_t FullTable::entries() const {
  const std::shared_lock lock(contents_);
  return rows_.size();
}

std::size_t FullTable::bytes() const {
  const std::shared_lock lock(contents_);
  std::size_t size = row_bytes_ + rows_.capacity() * sizeof(std::uint64_t);
  for (const RowIndex& index : indices_) {
    size += index.buckets.capacity() * (sizeof(Bucket) + sizeof(std::uint64_t)) + rows_.size() * sizeof(const RowData*);
  }
  return size;
}

}  // namespace attune::detail
