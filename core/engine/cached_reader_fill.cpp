// How a CachedReader fills one entry: from a full table, by repairing what it had, or from the database.
#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/engine/cached_reader.hpp"

namespace attune::detail {

CachedReader::Found CachedReader::look_up_or_fill(ClassCache& cache, const Request& request) {
  cache.expire(coarse_now());
  if (auto rows = cache.find(request, coarse_now())) {
    return {std::move(*rows), true};
  }
  const auto joined = joined_tables(cache, request);
  if (!joined) {
    return {direct_.select(cache.placement(), request.selection()), false, MissCause::uncached};
  }
  if (auto rows = cache.doubts().empty() ? std::nullopt : fill_with_doubted(cache, request)) {
    return {std::move(*rows), false, MissCause::changed};
  }
  Patience patience(cache.placement().database());
  // Under row security, another thread's query may see other rows.
  ClassCache::Ticket ticket =
      cache.begin_fill(request, *joined, BoundCall::binding() != nullptr ? ClassCache::never_join : coarse_now());
  if (!ticket.leads) {
    const auto is_done = [&] { return ticket.fill->is_done(); };
    if (auto rows = ticket.fill->wait_until(is_done() ? Instant() : patience.for_fill(is_done))) {
      return {std::move(*rows), true};
    }
    if (has_passed(CallLimits::deadline())) {
      throw Unavailable(fmt::format("{}: timed out waiting for another thread's query on {}",
                                    cache.placement().database().name(), cache.placement().mapped().name));
    }
    ticket = cache.begin_fill(request, *joined, ClassCache::never_join);
  }
  return lead_fill(cache, *ticket.fill, patience);
}

CachedReader::Found CachedReader::lead_fill(ClassCache& cache, Fill& fill, Patience& patience) {
  try {
    std::optional<Found> found = fill_without_query(cache, fill, patience);
    return found ? std::move(*found) : Found{fill_from_database(cache, fill), false, fill.cause()};
  } catch (...) {
    cache.fail(fill, error_to_share());
    throw;
  }
}

std::optional<CachedReader::Found> CachedReader::remembered_or_repaired(ClassCache& cache, const Request& request,
                                                                        Patience& patience) {
  if (!cache.has_outdated(request)) {
    auto rows = remembered(cache, request, patience);
    return rows ? std::optional(Found{std::move(*rows), true}) : std::nullopt;
  }
  const ClassCache::Ticket ticket = cache.begin_fill(request, {}, coarse_now());
  if (!ticket.leads) {
    auto rows = ticket.fill->is_done() ? ticket.fill->wait_until({}) : std::nullopt;
    return rows ? std::optional(Found{std::move(*rows), true}) : std::nullopt;
  }
  const absl::Cleanup unless_finished = [&] { cache.fail(*ticket.fill, nullptr); };
  return fill_without_query(cache, *ticket.fill, patience);
}

// Without the request's own query, that is.
std::optional<CachedReader::Found> CachedReader::fill_without_query(ClassCache& cache, Fill& fill, Patience& patience) {
  const bool was_current =
      cache.full_table() != nullptr && cache.full_table()->backlog_for(fill.request()) == FullTable::Backlog::elsewhere;
  std::optional<Basis> basis = from_full_table(cache, fill.request(), patience, &fill);
  if (!basis) {
    return fill_by_repair(cache, fill);
  }
  if (fill.may_be_repaired_later()) {
    return Found{cache.finish(fill, std::move(*basis), ClassCache::Origin::full_table), was_current, fill.cause()};
  }
  cache.finish(fill, basis->rows, ClassCache::Origin::full_table);
  return Found{std::move(basis->rows), was_current, fill.cause()};
}

std::optional<CachedReader::Found> CachedReader::fill_by_repair(ClassCache& cache, Fill& fill) {
  const std::optional<Outdated>& outdated = fill.outdated();
  if (!outdated || outdated->is_of_full_table) {
    return std::nullopt;
  }
  RecentChanges& recent = cache.recent_changes();
  const absl::Cleanup no_longer_waits = [&] { recent.remove_waiting(outdated->cost); };
  const Selection selection = fill.request().selection();
  const std::optional<Evaluable> read = evaluable(cache, selection);
  if (!read) {
    return std::nullopt;
  }
  const bool is_page = selection.limit.has_value();
  const RecentChanges::Needed needed{is_page ? outdated->basis.position : outdated->since, outdated->since,
                                     fill.position()};
  std::optional<RecentChanges::Found> found = recent.find(needed);
  const bool is_hit = found.has_value();
  try {
    if (SnapshotReader source(directory_, direct_, cache, IfLocked::wait); !found && recent.read(needed, source)) {
      found = recent.find(needed);
    }
  } catch (const Invalid&) {
    return std::nullopt;  // a row that cannot be read, which may be nothing to this result
  }
  if (!found) {
    return std::nullopt;
  }
  std::optional<Basis> basis =
      repaired({cache.placement(), cache.naming(), selection, read->needs_verbatim},
               found->from == needed.best_from ? outdated->basis : without_spare_rows(fill.request(), outdated->basis),
               *found->patch, found->to);
  if (!basis) {
    return std::nullopt;
  }
  cache.count_repair();
  return Found{cache.finish(fill, std::move(*basis), ClassCache::Origin::repair), is_hit, MissCause::changed};
}

RowList CachedReader::fill_from_database(ClassCache& cache, Fill& fill) {
  FillReader reader(directory_, direct_, cache);
  const Selection selection = fill.request().selection();
  std::optional<Basis> basis;
  if (fill.may_be_repaired_later()) {
    const Selection wider = selection_for_basis(selection);
    try {
      basis = basis_from(wider, reader.select(cache.placement(), wider), fill.position());
    } catch (const Invalid&) {
      if (wider.limit == selection.limit && selection.offset == 0) {  // else the cause may lie outside the page
        throw;
      }
    }
  }
  RowList rows;
  if (basis) {
    rows = cache.finish(fill, std::move(*basis), reader.origin());
  } else {
    const std::vector<JoinProbe> probes = cache.probes_for(fill);
    std::vector<std::vector<Tuple>> found(probes.size());
    reader.compute(cache.placement(), selection, [&](Connection& connection) {
      std::ranges::transform(probes, found.begin(), [&](const JoinProbe& probe) {
        return select_tuples(connection, *probe.placement, probe.selection);
      });
      rows = RowList(select_rows(connection, cache.placement(), selection));
    });
    for (std::size_t i = 0; i < probes.size(); ++i) {
      fill.take_probe(probes[i], found[i]);
    }
    cache.finish(fill, rows, reader.origin());
  }
  if (reader.origin() == ClassCache::Origin::unsure) {
    spoil();
  }
  return rows;
}

// Those who wait for a fill are not failed by the limits of its leader's call.
std::exception_ptr CachedReader::error_to_share() {
  return CallLimits::holds_connection() || has_passed(CallLimits::deadline()) ? nullptr : std::current_exception();
}

}  // namespace attune::detail
