// Finding and filling the entries of a ClassCache.
#include "core/cache/class_cache.hpp"

#include <absl/hash/hash.h>
#include <absl/types/span.h>

#include <algorithm>
#include <utility>

#include "core/cache/table_topic.hpp"
#include "core/code/encode.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {
namespace {

bool is_start_of_index(const Class& mapped, const Request& request) {
  const Selection* page = request.rest.get();
  if (page == nullptr || !page->limit || !page->filter.empty() || page->order.empty() ||
      page->order.front().by->op != Op::attribute) {
    return false;
  }
  const auto begins_with_it = [&](std::span<const std::size_t> attributes) {
    return !attributes.empty() && attributes.front() == page->order.front().by->index;
  };
  return begins_with_it(mapped.key) || std::ranges::any_of(mapped.indices, begins_with_it, &Index::attributes);
}

}  // namespace

ClassCache::ClassCache(const Placement& placement, Answers& answers)
    : placement_(placement),
      versions_(placement),
      entries_(placement, placement.options().cache_bytes),
      answers_(answers),
      answer_share_(placement.options().cache_bytes / 2),
      columns_(placement),
      naming_(placement.mapped(), columns_),
      recent_(placement, columns_, naming_),
      doubts_(placement.mapped()),
      tables_(own_tables(placement)),
      base_tables_(base_tables(placement)),
      exactness_(std::make_shared<const Exactness>()),
      expiry_(placement.options().time_to_live.count() == 0 ? Instant::max() : Instant::min()) {
  const Class& mapped = placement.mapped();
  tables_.insert(tables_.end(), base_tables_.begin(), base_tables_.end());
  if (!mapped.key.empty()) {
    hash_of_zero_ = hash_integer(0, mapped.key.front(), 0);
    first_key_field_ = mapped.attributes[mapped.key.front()].field;
  }
  key_may_be_adjusted_ = columns_.loading_may_adjust(mapped.key);
  if (placement.options().cache == CacheType::full) {
    full_ = std::make_unique<FullTable>(placement, columns_, naming_);
  }
}

// A full table knows nothing of a key of another type, or of one that loading would have changed.
bool ClassCache::could_be_stored(std::span<const ValueView> key) const {
  const Class& mapped = placement_.mapped();
  for (std::size_t i = 0; i < key.size(); ++i) {
    if (!is_of_type(key[i], mapped.attributes[mapped.key[i]].type) ||
        ((key_may_be_adjusted_ || placement_.holds_uuids(mapped.attributes[mapped.key[i]])) &&
         !same(columns_.as_loaded(mapped.key[i], key[i]), key[i]))) {
      return false;
    }
  }
  return true;
}

bool ClassCache::keeps_by_integer(std::int64_t key) const {
  const Type type = first_key_field_.type;
  return finds_by_integer_ && (type == Type::int64 || (type == Type::int32 && std::in_range<std::int32_t>(key)));
}

bool ClassCache::asks_for_one_row(const Request& request) const {
  const Class& mapped = placement_.mapped();
  return !request.rest && !mapped.is_dated() && !mapped.is_abstract() && !mapped.key.empty() &&
         std::ranges::equal(request.attributes, mapped.key);
}

std::optional<RowList> ClassCache::find(const Request& request, Instant now) const {
  const ReadGuard guard;
  if (!serves(now)) {
    return std::nullopt;
  }
  const Views values = request.views();
  if (const RowHit hit = asks_for_one_row(request) ? find_key(values) : RowHit()) {
    Row row = Row::share(hit.row);
    return RowList::moved_from({&row, row ? 1U : 0U});
  }
  const auto* result = touched(entries_.find_result(request));
  return result != nullptr ? std::optional(result->rows) : std::nullopt;
}

void ClassCache::count_miss(MissCause cause) {
  if ((cause == MissCause::absent || cause == MissCause::changed) && !serves(coarse_now())) {
    cause = MissCause::no_lease;
  }
  const bool is_never_cached = cause == MissCause::no_lease && (!is_enabled() || not_cached_because());
  misses_.add(is_never_cached ? MissCause::uncached : cause);
}

bool ClassCache::has_outdated(const Request& request) const {
  const ReadGuard guard;
  return entries_.find_result(request).has(Slot::not_a_row);
}

// Keeping a result costs several times as much as finding it in a full table.
bool ClassCache::is_worth_keeping(const Selection& selection) {
  constexpr std::size_t results_kept_at_once = 1000;
  if (!full_) {
    return true;
  }
  Code code;
  add_clauses(code, selection);
  const std::uint64_t hash = absl::HashOf(absl::MakeConstSpan(code.words()));
  const MutexLock lock(mutex_);
  return asked_once_.note(hash) || entries_.entries() < results_kept_at_once;
}

std::shared_ptr<const Exactness> ClassCache::exactness() const {
  const MutexLock lock(mutex_);
  return exactness_;
}

ClassCache::Ticket ClassCache::begin_fill(Request request, const JoinedTables& joined, Instant now) {
  const std::uint64_t hash = request.hash();
  const MutexLock lock(mutex_);
  // Another thread's fill may have ended since the caller missed.
  if (auto rows = find(request, now)) {
    return {std::make_shared<Fill>(std::move(request), std::move(*rows)), false};
  }
  // Joining is a hit, so it needs a lease as well as a token that is still good.
  if (auto open = serves(now) ? fills_.find(request, hash) : nullptr) {
    return {std::move(open), false};
  }
  auto fill = std::make_shared<Fill>(std::move(request));
  fill->hash_ = hash;
  fill->changes_before_ = changes_;
  fill->position_ = recent_.position();
  if (hears_all_of(joined)) {
    const Request& asked = fill->request_;
    fill->may_be_repaired_later_ = exactness_->key_pinnable && joined.tables.empty() &&
                                   !std::ranges::includes(asked.attributes, placement_.mapped().key) &&
                                   (!asked.rest || has_basis(*asked.rest));
    // A repair trusts that no change is missing from the recent ones, so it needs a lease too.
    if (const Slot entry = entries_.find_result(asked); entry.has(Slot::not_a_row) && serves(now)) {
      fill->outdated_ = entry.item<CachedResult>()->when_outdated;
    }
    Dependency dependency = dependency_of(fill->request_, joined);
    fill->topics_ = std::move(dependency.topics);
    fill->cause_ = fill->outdated_ || lost_topics_.has_any(fill->topics_) ? MissCause::changed : MissCause::absent;
    fill->is_row_ = dependency.is_row;
    fill->joined_ = joined;
    fills_.open(fill);
  }
  return {std::move(fill), true};
}

void ClassCache::make_room_for_answers() {
  const MutexLock lock(mutex_);
  leave_room();
}

void ClassCache::leave_room() {
  const std::size_t besides_entries = answer_share_.bytes() + recent_.bytes();
  entries_.leave_room(std::min(besides_entries, placement_.options().cache_bytes / 4 * 3));
  if (!doubts_.empty() && entries_.bytes() + doubts_.bytes() > 2 * placement_.options().cache_bytes) {
    doubts_.clear();
  }
}

bool ClassCache::is_seen_from(const std::string& vantage) const {
  const MutexLock lock(mutex_);
  return vantage == vantage_;
}

void ClassCache::finish(Fill& fill, const RowList& rows, Origin origin) { end_fill(fill, rows, std::nullopt, origin); }

RowList ClassCache::finish(Fill& fill, Basis basis, Origin origin) {
  RowList page = page_of(fill.request_, basis);
  end_fill(fill, page, std::move(basis), origin);
  return page;
}

void ClassCache::end_fill(Fill& fill, const RowList& rows, std::optional<Basis> basis, Origin origin) {
  if (origin == Origin::unsure) {
    fail(fill, nullptr);
    return;
  }
  fill.end(rows, nullptr);
  const MutexLock lock(mutex_);
  if (fills_.close(fill)) {
    store(fill, rows, std::move(basis), origin);
  }
}

void ClassCache::fail(Fill& fill, std::exception_ptr error) {
  {
    const MutexLock lock(mutex_);
    fills_.close(fill);
  }
  fill.end(std::nullopt, std::move(error));
}

void ClassCache::store(const Fill& fill, const RowList& rows, std::optional<Basis> basis, Origin origin) {
  const Class& mapped = placement_.mapped();
  leave_room();
  if (fill.is_row_ && rows.size() <= 1) {
    if (origin == Origin::database) {
      rows.empty() ? entries_.put_absence(fill.request_.views()) : entries_.put_row(rows[0]);
    }
    return;
  }
  // The rows are kept by key too, unless the class has changed meanwhile. The fill's own token does not rule that out:
  // an own commit is applied ahead of the feed, and so ahead of the change that took its row out of this result.
  constexpr std::size_t most_rows_kept_by_key = 1000;
  if (origin == Origin::database && fill.changes_before_ == changes_ && !fill.is_row_ && exactness_->key_pinnable &&
      !mapped.is_dated() && !mapped.is_abstract() && rows.size() <= most_rows_kept_by_key) {
    std::ranges::for_each(rows, [this](const Row& row) { entries_.expect_row(row); });
    for (const Row& row : rows) {
      if (row.verbatim() || !key_may_be_adjusted_) {
        entries_.put_row(row);
      }
    }
  }
  const bool is_of_full_table = origin == Origin::full_table;
  std::optional<Outdated> when_outdated;
  if (basis) {
    const bool is_narrow =
        std::ranges::count(fill.topics_, table_topic(tables_.front())) == 0 || is_start_of_index(mapped, fill.request_);
    const std::size_t cost = is_of_full_table ? 0 : basis->rows.size() + rows_for_a_query * (is_narrow ? 1 : 8);
    when_outdated = Outdated{.basis = std::move(*basis), .is_of_full_table = is_of_full_table, .cost = cost};
  }
  entries_.put_result(fill.request_, topics_of(fill, rows), rows, is_of_full_table, std::move(when_outdated));
}

std::vector<Request> ClassCache::sample(std::size_t count, std::uint64_t seed) const {
  std::vector<Request> requests = full_ ? full_->sample(count, seed) : std::vector<Request>();
  const MutexLock lock(mutex_);
  std::ranges::move(entries_.sample(count, seed), std::back_inserter(requests));
  return requests;
}

void ClassCache::add_to(ClassStats& stats) const {
  stats.hits += hits_.total();
  misses_.add_to(stats);
  stats.repairs += repairs_.load();
  stats.entries += full_ ? full_->entries() : 0;
  stats.bytes += full_ ? full_->bytes() : 0;
  const MutexLock lock(mutex_);
  stats.entries += entries_.entries();
  stats.bytes += entries_.bytes() + answer_share_.bytes() + recent_.bytes() + doubts_.bytes();
  stats.evictions += entries_.evictions();
  stats.invalidations += entries_.invalidations();
}

}  // namespace attune::detail
