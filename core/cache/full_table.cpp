// How a FullTable takes changes and is brought up to date.
#include "core/cache/full_table.hpp"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <utility>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t most_marked_rows = 100'000;
constexpr std::size_t rows_of_a_long_patch = 5000;

void flag_sources(SlotTable<RowData>& table, const RowNames& names) {
  if (names.has_sources()) {
    table.for_each([&](const Slot& slot) {
      if (names.has_source_of(slot.item<RowData>())) {
        slot.change_marks(Slot::not_a_row);
      }
    });
  }
}

}  // namespace

FullTable::FullTable(const Placement& placement, const Columns& columns, const RowNaming& naming)
    : placement_(placement),
      columns_(columns),
      naming_(naming),
      mapped_(placement.mapped()),
      is_filtered_(!placement.options().load_filter.empty()),
      key_may_be_adjusted_(columns.loading_may_adjust(mapped_.key)),
      indices_(mapped_, {}),
      patches_(placement.model(), naming, placement.options().cache_bytes / 8),
      marked_names_(naming) {}

FullTable::~FullTable() {
  rows_.for_each([this](const Slot& slot) { garbage_.add(slot.item<RowData>(), 0, release_row); });
}

// The versions of a dated key are found through an index, and here only have to be spread out.
std::uint64_t FullTable::slot_hash(const RowData* row) const {
  return mapped_.is_dated() || mapped_.key.empty() ? mix(1, reinterpret_cast<std::uintptr_t>(row))
                                                   : hash_row(mapped_, row, mapped_.key);
}

void FullTable::flag_changed(SlotTable<RowData>& table, const RowName& name) const {
  if (mapped_.is_dated() || name.size() < mapped_.key.size()) {
    return;
  }
  const Views key(name.begin(), name.end());
  table.find(hash_values(mapped_.key, key), [&](const Slot& slot) {
    if (has_values(mapped_, slot.item<RowData>(), mapped_.key, key)) {
      slot.change_marks(Slot::not_a_row);
    }
    return false;
  });
}

void FullTable::mark(const RowName& name) {
  std::unique_lock lock(marking_);
  if (marked_names_.size() >= most_marked_rows) {
    lock.unlock();
    mark_all();
    return;
  }
  ++marked_;
  marked_names_.add(name);
  flag_changed(rows_, name);
}

void FullTable::mark_sources(const RowNames& sources) {
  const std::lock_guard lock(marking_);
  source_marked_ = ++marked_;
  for (const RowName& name : sources) {
    if (name.size() < mapped_.key.size()) {
      marked_names_.add(name);
    }
  }
  flag_sources(rows_, sources);
}

// Their slots are still flagged.
void FullTable::mark_again(const RowNames& names) {
  const std::lock_guard lock(marking_);
  marked_names_.add(names);
}

void FullTable::mark_all() {
  const std::lock_guard lock(marking_);
  marked_names_ = RowNames(naming_);
  reload_marked_ = ++marked_;
}

std::vector<Row> FullTable::rows_found_by_key(std::size_t most, RowTest is_wanted) const {
  const std::lock_guard lock(marking_);
  std::vector<Row> rows;
  rows_.for_each([&](const Slot& slot) {
    if (slot.has(Slot::used) && rows.size() < most && is_wanted(slot.item<RowData>())) {
      rows.push_back(Row::share(slot.item<RowData>()));
    }
  });
  return rows;
}

FullTable::Backlog FullTable::backlog_for(const Request& request) const {
  constexpr std::size_t most_of_small = 16;
  constexpr std::size_t most_searched = 1000;
  if (is_current()) {
    return Backlog::elsewhere;
  }
  absl::InlinedVector<std::pair<std::size_t, Value>, 3> asked;  // by place in the key
  for (std::size_t part = 0; part < mapped_.key.size(); ++part) {
    if (const Value* value = request.value_of(mapped_.key[part])) {
      asked.emplace_back(part, columns_.as_loaded(mapped_.key[part], *value));
    }
  }
  const auto may_be_asked = [&](const RowName& name) {
    return std::ranges::all_of(asked, [&](const auto& part) {
      return part.first >= name.size() || same_value(name[part.first], part.second);
    });
  };
  const std::lock_guard lock(marking_);
  const std::size_t count = marked_names_.size() + (names_in_work_ != nullptr ? names_in_work_->size() : 0);
  if (needs_long_read() || count > most_searched) {
    return Backlog::large;
  }
  if (std::ranges::none_of(marked_names_, may_be_asked) &&
      (names_in_work_ == nullptr || std::ranges::none_of(*names_in_work_, may_be_asked))) {
    return Backlog::elsewhere;
  }
  return count <= most_of_small ? Backlog::small : Backlog::large;
}

bool FullTable::refresh(const Filter& held, SnapshotSource& source, Caller caller, FunctionRef<Instant()> wait_until) {
  const std::uint64_t needed = marked_.load();
  wanted_ = true;
  if (refreshed_.load() < needed && begin_work(caller, needed, wait_until)) {
    const absl::Cleanup ended = [this] {
      const std::lock_guard lock(working_);
      work_ = Work::none;
      work_changed_.notify_all();
    };
    do_work(held, source);
  }
  return refreshed_.load() >= needed;
}

FullTable::Work FullTable::work_to_do() const {
  const std::lock_guard lock(marking_);
  const bool is_long = needs_long_read() || marked_names_.size() > rows_of_a_long_patch;
  return is_long && loaded_.load() != 0 ? Work::lengthy : Work::brief;
}

bool FullTable::begin_work(Caller caller, std::uint64_t needed, FunctionRef<Instant()> wait_until) {
  const auto is_decided = [&] {
    return work_ == Work::none || (work_ == Work::lengthy && caller == Caller::reader) || refreshed_.load() >= needed;
  };
  std::unique_lock lock(working_);
  if (!is_decided()) {
    lock.unlock();
    const Instant deadline = wait_until();
    lock.lock();
    wait_for_condition(work_changed_, lock, deadline, is_decided);
  }
  const Work work = work_to_do();
  if (work_ != Work::none || refreshed_.load() >= needed || (work == Work::lengthy && caller == Caller::reader)) {
    return false;
  }
  work_ = work;
  work_changed_.notify_all();
  return true;
}

void FullTable::do_work(const Filter& held, SnapshotSource& source) {
  source.note_position();
  std::unique_lock marking(marking_);
  const std::uint64_t marked = marked_.load();
  const bool whole = needs_reload();
  if (needs_long_read() && work_ == Work::brief && loaded_.load() != 0) {
    return;  // it was marked just now
  }
  const RowNames names = std::exchange(marked_names_, RowNames(naming_));
  names_in_work_ = &names;
  marking.unlock();
  const absl::Cleanup no_longer_in_work = [this] {
    const std::lock_guard lock(marking_);
    names_in_work_ = nullptr;
  };
  try {
    if (!(whole ? reload(held, source, marked) : patch(held, source, names))) {
      mark_again(names);
      return;
    }
  } catch (const Unavailable&) {
    mark_again(names);  // the read failed, perhaps only for this caller, and nothing has been touched
    throw;
  } catch (...) {
    mark_all();
    throw;
  }
  const std::lock_guard lock(marking_);
  refreshed_ = marked;
  garbage_.collect_if_large();
}

bool FullTable::reload(const Filter& held, SnapshotSource& source, std::uint64_t marked) {
  log_ = LogTail();
  std::optional<std::vector<Row>> all = source.read_all({.filter = held});
  if (!all) {
    return false;
  }
  std::vector<const RowData*> rows(all->size());
  std::ranges::transform(*all, rows.begin(), &Row::data);
  const auto hash_of_row = [this](const RowData* row) { return slot_hash(row); };
  SlotTable<RowData> table;
  Garbage unshared;
  table.reserve(rows.size(), hash_of_row, unshared);
  std::size_t adjusted = 0;
  std::size_t bytes = 0;
  constexpr std::size_t ahead = 8;
  for (const RowData* row : rows) {
    if (table.size() + ahead < rows.size()) {
      table.prefetch(slot_hash(rows[table.size() + ahead]));
    }
    table.insert(slot_hash(row), row, 0, hash_of_row, unshared);
    adjusted += RowView(row)->verbatim() ? 0 : 1;
    bytes += bytes_of(placement_.model(), row);
  }
  const auto indexed = [this] {
    const std::shared_lock lock(contents_);
    return indices_.attributes();
  }();
  TableIndices indices(mapped_, rows, indexed);

  const std::lock_guard contents(contents_);
  std::swap(indices_, indices);
  tallies_.clear();
  patches_.restart_at(patches_.end() + 1);
  adjusted_rows_ = adjusted;
  row_bytes_ = bytes;
  const std::lock_guard marking(marking_);
  rows_.for_each([&](const Slot& slot) { garbage_.add(slot.item<RowData>(), mapped_.fixed_size, release_row); });
  for (const RowName& name : marked_names_) {  // those that changed while the rows were read
    flag_changed(table, name);
  }
  flag_sources(table, marked_names_);
  rows_.take(table, garbage_);
  std::ranges::for_each(*all, &Row::release);
  loaded_ = marked;
  return true;
}

// Nothing if the table has to be loaded whole.
std::optional<RowNames> FullTable::names_to_read(RowNames names, const LogBatch& ahead) const {
  if (!add_names_in(ahead, naming_, columns_, names)) {
    return std::nullopt;
  }
  const std::shared_lock lock(contents_);
  std::vector<RowName> whole_keys;
  for (std::size_t at = 0; adjusted_rows_ != 0 && at < names.size(); ++at) {
    const RowName& name = names.begin()[static_cast<std::ptrdiff_t>(at)];
    indices_.visit_named(Views(name.begin(), name.end()), [&](const RowData* row) {
      if (naming_.may_have_other_name(row)) {
        const auto key = std::span(name).first(std::min(name.size(), mapped_.key.size()));
        whole_keys.emplace_back(key.begin(), key.end());
      }
    });
  }
  if (key_may_be_adjusted_ && !whole_keys.empty()) {
    return std::nullopt;
  }
  for (const RowName& key : whole_keys) {
    names.add(key);
  }
  return names;
}

bool FullTable::patch(const Filter& held, SnapshotSource& source, RowNames names) {
  std::optional<RowNames> to_read = std::move(names);
  auto rows = source.read_changed(log_, [&](const LogBatch& ahead) -> std::optional<Selection> {
    to_read = to_read ? names_to_read(std::move(*to_read), ahead) : std::nullopt;
    if (to_read && to_read->has_sources() && work_ == Work::brief) {
      mark_sources(*to_read);  // which makes it a job for the background
      return std::nullopt;
    }
    return to_read ? std::optional(Selection{.filter = expr::all_of({to_read->filter(), held})}) : std::nullopt;
  });
  if (!to_read) {
    mark_all();
  } else if (rows) {
    replace_rows({std::move(*to_read), std::move(*rows)});
  }
  return rows.has_value();
}

// The feed needs `marking_`, so that is held only while the slots change.
void FullTable::replace_rows(Patch patch) {
  const std::lock_guard contents(contents_);
  std::vector<const RowData*> replaced;
  for (const RowName& name : patch.names) {
    const std::size_t earlier = replaced.size();
    indices_.visit_named(Views(name.begin(), name.end()), [&](const RowData* row) { replaced.push_back(row); });
    for (const RowData* row : std::span(replaced).subspan(earlier)) {
      account(row, -1);
    }
  }
  for (const Row& row : patch.rows) {
    account(row.data(), 1);
  }
  tallies_.remove_if(std::mem_fn(&Tally::is_broken));

  const std::lock_guard marking(marking_);
  for (const RowData* row : replaced) {
    rows_.erase(rows_.find(slot_hash(row), [&](const Slot& slot) { return slot.item<RowData>() == row; }));
    garbage_.add(row, bytes_of(placement_.model(), row), release_row);
  }
  for (Row row : patch.rows) {
    rows_.insert(
        slot_hash(row.data()), row.data(), marked_names_.includes(row.data()) ? Slot::not_a_row : 0,
        [this](const RowData* other) { return slot_hash(other); }, garbage_);
    row.release();
  }
  patches_.append(std::make_shared<const Patch>(std::move(patch)), patches_.end() + 1);
}

// In all but the slots.
void FullTable::account(const RowData* row, int sign) {
  const RowView view(row);
  const auto step = static_cast<std::size_t>(sign);
  adjusted_rows_ += view->verbatim() ? 0 : step;
  row_bytes_ += step * bytes_of(placement_.model(), row);
  sign > 0 ? indices_.insert(row) : indices_.erase(row);
  for (Tally& tally : tallies_) {
    sign > 0 ? tally.add(*view) : tally.remove(*view);
  }
}

void FullTable::collect_garbage() {
  if (const std::unique_lock lock(marking_, std::try_to_lock); lock) {
    garbage_.collect();
  }
}

}  // namespace attune::detail
