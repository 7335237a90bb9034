#include "core/query/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/query/paging.hpp"
#include "core/query/resolve/sources.hpp"

namespace attune::detail {
namespace {

ResolvedShard resolve_shard(Reader& reader, const Query& query, const Placement& placement, const Value& source,
                            const Filter& filter) {
  ResolvedShard shard{&placement, source, Resolver(&reader, placement, source, query.dates, query.all_sources), {}};
  shard.filter = shard.resolver.rows(filter);
  return shard;
}

std::vector<Value> every_source(Reader& reader, const Query& query) {
  const Class& mapped = *query.mapped;
  if (!query.all_sources) {
    throw Invalid(fmt::format("{}: name one or more values of its source attribute '{}', or ask for all sources",
                              mapped.name, mapped.attributes[*mapped.source].name));
  }
  std::vector<Value> sources;
  for (const Placement* placement : reader.all_placements(mapped)) {
    sources.push_back(placement->source());
  }
  return sources;
}

PlannedSelection plan_part(const ResolvedShard& shard, const Query& query, std::span<const Order> order,
                           const Tuple& position, bool is_one_of_several) {
  std::vector<Order> steps = resolve_order(shard.resolver, order);
  PlannedSelection part{.placement = shard.placement, .source = shard.source};
  part.selection = {.filter = following(*shard.placement, shard.filter, steps, position),
                    .limit = is_one_of_several ? rows_through(query.limit, query.offset) : query.limit,
                    .offset = is_one_of_several ? 0 : query.offset};
  if (is_one_of_several) {
    part.merge_order = steps;
  }
  std::erase_if(steps, [](const Order& step) { return constant_of(step.by) != nullptr; });
  part.selection.order = std::move(steps);
  return part;
}

Plan plan_shards(Reader& reader, const Query& query, std::span<const ResolvedShard> shards) {
  Plan plan{.dates = shards.empty() ? query.dates : shards.front().resolver.dates(),
            .limit = query.limit,
            .offset = query.offset};
  const std::vector<Order> order = total_order(query);
  const Tuple position = position_of_after(reader, query, order);
  for (const ResolvedShard& shard : shards) {
    plan.parts.push_back(plan_part(shard, query, order, position, shards.size() > 1));
  }
  return plan;
}

}  // namespace

std::optional<std::size_t> rows_through(std::optional<std::size_t> limit, std::size_t offset) {
  return limit ? std::optional(*limit + std::min(offset, SIZE_MAX - *limit)) : std::nullopt;
}

std::vector<ResolvedShard> resolve_shards(Reader& reader, const Query& query) {
  if (query.mapped == nullptr) {
    throw Invalid("the query names no class");
  }
  Topology& topology = reader.topology();
  const Class& mapped = *query.mapped;
  std::vector<ResolvedShard> shards;
  if (!mapped.source) {
    shards.push_back(resolve_shard(reader, query, topology.place(mapped, {}), {}, query.filter));
    return shards;
  }
  NamedSources named = named_sources(topology, mapped, query.filter);
  for (const Value& source : named.values ? std::move(*named.values) : every_source(reader, query)) {
    const Placement& placement = topology.place(mapped, source);
    const auto sharing = std::ranges::find(shards, &placement, &ResolvedShard::placement);
    if (sharing != shards.end() && !named.rest_reads_source) {
      continue;
    }
    ResolvedShard shard = resolve_shard(reader, query, placement, source, named.rest);
    if (named.rest_reads_source && never_holds(shard.filter)) {
      continue;
    }
    if (sharing == shards.end()) {
      shards.push_back(std::move(shard));
    } else if (!same_expr(sharing->filter, shard.filter)) {
      sharing->filter = expr::any_of({sharing->filter, shard.filter});
    }
  }
  return shards;
}

Plan plan_query(Reader& reader, const Query& query) {
  if (query.mapped != nullptr && !query.mapped->source) {
    return plan_query_at(reader, query, reader.topology().place(*query.mapped, {}), {});
  }
  return plan_shards(reader, query, resolve_shards(reader, query));
}

Plan plan_query_at(Reader& reader, const Query& query, const Placement& placement, const Value& source) {
  const ResolvedShard shard = resolve_shard(reader, query, placement, source, query.filter);
  return plan_shards(reader, query, {&shard, 1});
}

}  // namespace attune::detail
