// How a FullTable answers selections, and what it says of itself.
#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <utility>

#include "core/cache/full_table.hpp"
#include "core/query/evaluate.hpp"
#include "core/query/plan.hpp"

namespace attune::detail {
namespace {

using FoundRows = absl::InlinedVector<const RowData*, 64>;

// Regions may overlap.
void drop_repeats(FoundRows& rows) {
  absl::flat_hash_set<const RowData*> seen(rows.size());
  const auto is_repeat = [&](const RowData* row) { return !seen.insert(row).second; };
  rows.erase(std::ranges::remove_if(rows, is_repeat).begin(), rows.end());
}

}  // namespace

std::vector<const RowData*> FullTable::all_rows() const {
  std::vector<const RowData*> rows;
  rows.reserve(rows_.size());
  rows_.for_each([&](const Slot& slot) { rows.push_back(slot.item<RowData>()); });
  return rows;
}

FullTable::Scans FullTable::choose_scans(const Regions& regions, const Selection& selection) const {
  const std::optional<std::size_t> enough = rows_through(selection.limit, selection.offset);
  Scans scans;
  for (const Region& region : regions) {
    const auto& choice = scans.choices.emplace_back(indices_.choose(region, selection.order, enough));
    scans.cost += choice.cost;
    if (!choice.scan || (regions.size() > 1 && scans.cost > rows_.size())) {
      scans.is_of_all_rows = true;
      break;
    }
  }
  return scans;
}

// One index at a time is added, so that no read pays for many.
FullTable::Scans FullTable::prepare_scans(std::shared_lock<std::shared_mutex>& lock, const Regions& regions,
                                          const Selection& selection) {
  Scans scans = choose_scans(regions, selection);
  const auto lacks = std::ranges::find_if(scans.choices, [](const auto& choice) { return !choice.lacking.empty(); });
  if (lacks == scans.choices.end()) {
    return scans;
  }
  lock.unlock();
  {
    const std::lock_guard alone(contents_);
    indices_.add(lacks->lacking, all_rows());
  }
  lock.lock();
  return choose_scans(regions, selection);
}

std::optional<Basis> FullTable::select(const Search& search) {
  const Selection& selection = search.selection;
  const Regions regions = regions_of(mapped_, search.attributes, {}, selection.filter);
  const Matcher matches(placement_, selection.filter);
  const std::size_t enough = rows_through(selection.limit, selection.offset).value_or(SIZE_MAX);

  std::shared_lock lock(contents_);
  const Scans scans = prepare_scans(lock, regions, selection);
  if (search.needs_verbatim && adjusted_rows_ != 0) {
    return std::nullopt;
  }
  FoundRows found;
  const auto keep_if_matching = [&](const RowData* row) {
    if (matches(*RowView(row))) {
      found.push_back(row);
    }
  };
  if (scans.is_of_all_rows) {
    rows_.for_each([&](const Slot& slot) { keep_if_matching(slot.item<RowData>()); });
  }
  for (std::size_t i = 0; !scans.is_of_all_rows && i < scans.choices.size(); ++i) {
    const std::size_t earlier = found.size();
    scans.choices[i].scan->run(keep_if_matching, [&] { return found.size() - earlier >= enough; });
  }
  const bool is_one_scan = !scans.is_of_all_rows && scans.choices.size() == 1;
  if (!scans.is_of_all_rows && !is_one_scan) {
    drop_repeats(found);
  }
  std::vector<Row> rows(found.size());
  std::ranges::transform(found, rows.begin(), &Row::share);
  const std::uint64_t position = patches_.end();
  const bool is_in_order = is_one_scan && scans.choices.front().scan->gives_whole_order();
  lock.unlock();
  arrange(placement_, is_in_order ? Selection{.limit = selection.limit, .offset = selection.offset} : selection, rows);
  return basis_from(selection, RowList(std::move(rows)), position);
}

std::optional<Basis> FullTable::repair(const Search& search, const Basis& earlier) const {
  std::shared_lock lock(contents_);
  const std::shared_ptr<const Patch> patch = patches_.since(earlier.position);
  const std::uint64_t position = patches_.end();
  if (!patch || (search.needs_verbatim && adjusted_rows_ != 0)) {
    return std::nullopt;
  }
  lock.unlock();
  return repaired({placement_, naming_, search.selection}, earlier, *patch, position);
}

std::optional<std::vector<Tuple>> FullTable::tally(const Search& search, const TupleSelection& selection) {
  constexpr std::size_t rows_worth_a_tally = 256;
  constexpr std::size_t most_tallies = 32;
  const Regions regions = regions_of(mapped_, search.attributes, {}, selection.filter);
  std::shared_lock lock(contents_);
  const Scans scans = prepare_scans(lock, regions, search.selection);
  if (search.needs_verbatim && adjusted_rows_ != 0) {
    return std::nullopt;
  }
  std::unique_lock listing(listing_tallies_);
  if (const auto kept = std::ranges::find_if(tallies_, [&](const Tally& tally) { return tally.is_for(selection); });
      kept != tallies_.end()) {
    tallies_.splice(tallies_.begin(), tallies_, kept);
    return kept->tuples();
  }
  listing.unlock();
  if (scans.cost < rows_worth_a_tally) {
    return std::nullopt;
  }
  Tally tally(placement_, selection);
  const auto add = [&](const RowData* row) { tally.add(*RowView(row)); };
  if (!scans.is_of_all_rows && scans.choices.size() == 1) {
    scans.choices.front().scan->run(add, [] { return false; });
  } else {
    std::ranges::for_each(all_rows(), add);
  }
  listing.lock();
  if (tallies_.size() == most_tallies) {
    tallies_.pop_back();
  }
  return tallies_.emplace_front(std::move(tally)).tuples();
}

std::vector<Request> FullTable::sample(std::size_t count, std::uint64_t seed) const {
  const std::shared_lock lock(contents_);
  std::vector<Request> requests;
  for (std::size_t step = 0; step < rows_.capacity() && requests.size() < count; ++step) {
    if (const Slot slot = rows_.at(seed + step)) {
      requests.push_back(Request::for_values(mapped_.key, values_at(mapped_, slot.item<RowData>(), mapped_.key)));
    }
  }
  return requests;
}

std::size_t FullTable::entries() const {
  const std::shared_lock lock(contents_);
  return rows_.size();
}

std::size_t FullTable::bytes() const {
  const std::shared_lock lock(contents_);
  const std::lock_guard listing(listing_tallies_);
  std::size_t size = row_bytes_ + rows_.capacity() * sizeof(std::uint64_t) + indices_.bytes() + patches_.bytes();
  for (const Tally& tally : tallies_) {
    size += tally.bytes();
  }
  return size;
}

}  // namespace attune::detail
