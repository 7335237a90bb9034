#include "core/query/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/query/paging.hpp"
#include "core/query/query_shape.hpp"
#include "core/query/resolve/sources.hpp"

namespace attune::detail {
namespace {

// One shard's share of a query, before it is paged.
struct OrderedShard {
  const Placement* placement;
  Value source;
  Filter filter;
  std::vector<Order> order;
};

using OrderedShards = absl::InlinedVector<OrderedShard, 1>;

struct ListTemplate {
  Holes holes;
  OrderedShards shards;
  std::optional<Resolver> for_dates;  // if there is a shard
};

ResolvedShard resolve_shard(Reader& reader, const Query& query, const Placement& placement, const Value& source,
                            const Filter& filter, Holes* holes) {
  ResolvedShard shard{&placement, placement.mapped().stores_source() ? Value() : source,
                      holes != nullptr ? Resolver(*holes, placement, source, query.dates, query.all_sources)
                                       : Resolver(&reader, placement, source, query.dates, query.all_sources)};
  shard.resolver.set_unfiltered(query.unfiltered || reader.is_unfiltered());
  shard.filter = shard.resolver.rows(filter);
  return shard;
}

std::vector<const Placement*> every_placement(Reader& reader, const Query& query) {
  const Class& mapped = *query.mapped;
  if (!query.all_sources) {
    throw Invalid(fmt::format("{}: name one or more values of its source attribute '{}', or ask for all sources",
                              mapped.name, mapped.attributes[*mapped.source].name));
  }
  return reader.all_placements(mapped);
}

std::vector<Value> every_source(Reader& reader, const Query& query) {
  std::vector<Value> sources;
  std::ranges::transform(every_placement(reader, query), std::back_inserter(sources), &Placement::source);
  return sources;
}

// Each table is asked once, for the rows that are at home in it. A switch meanwhile could show a source twice, or not
// at all.
std::vector<ResolvedShard> resolve_all_stored_sources(Reader& reader, const Query& query) {
  Routes& routes = reader.topology().routes();
  const std::size_t source = *query.mapped->source;
  for (;;) {
    const std::uint64_t version = routes.version();
    std::vector<ResolvedShard> shards;
    for (const Placement* placement : every_placement(reader, query)) {
      std::vector<Value> strangers;
      for (const std::string& text : routes.strangers_at(placement->route())) {
        strangers.push_back(parse_value(query.mapped->attributes[source].type, text));
      }
      const Filter at_home =
          strangers.empty() ? Filter() : expr::negation(expr::in({expr::attribute(source)}, strangers));
      shards.push_back(resolve_shard(reader, query, *placement, {}, expr::all_of({query.filter, at_home}), nullptr));
    }
    if (routes.version() == version) {
      return shards;
    }
  }
}

std::vector<ResolvedShard> resolve_stored_sources(Reader& reader, const Query& query, Holes* holes) {
  if (holes != nullptr && holes->placement != nullptr) {
    return {resolve_shard(reader, query, *holes->placement, {}, query.filter, holes)};
  }
  if (holes != nullptr) {
    throw Invalid("which shards the query reads is not told by its shape");
  }
  const Class& mapped = *query.mapped;
  const NamedSources named = named_sources(reader.topology(), mapped, query.filter);
  if (!named.values) {
    return resolve_all_stored_sources(reader, query);
  }
  std::vector<std::pair<const Placement*, std::vector<Value>>> groups;
  for (const Value& source : *named.values) {
    const Placement* placement = &reader.topology().place(mapped, source);
    const auto group = std::ranges::find(groups, placement, [](const auto& each) { return each.first; });
    (group != groups.end() ? *group : groups.emplace_back(placement, std::vector<Value>())).second.push_back(source);
  }
  std::vector<ResolvedShard> shards;
  for (const auto& [placement, sources] : groups) {
    const Value only = sources.size() == 1 ? sources.front() : Value();
    const Filter own =
        only.is_null() ? expr::in({expr::attribute(*mapped.source)}, sources) : expr::equal(*mapped.source, only);
    shards.push_back(resolve_shard(reader, query, *placement, only, expr::all_of({own, named.rest}), nullptr));
  }
  return shards;
}

OrderedShards with_order(const Query& query, std::span<const ResolvedShard> shards) {
  const std::vector<Order> order = total_order(query);
  OrderedShards ordered;
  ordered.reserve(shards.size());
  for (const ResolvedShard& shard : shards) {
    ordered.push_back({shard.placement, shard.source, shard.filter, resolve_order(shard.resolver, order)});
  }
  return ordered;
}

PlannedSelection plan_part(OrderedShard shard, const Query& query, const Tuple& position, bool is_one_of_several) {
  PlannedSelection part{.placement = shard.placement, .source = std::move(shard.source)};
  part.selection = {.filter = following(*shard.placement, shard.filter, shard.order, position),
                    .limit = is_one_of_several ? rows_through(query.limit, query.offset) : query.limit,
                    .offset = is_one_of_several ? 0 : query.offset,
                    .bypass_cache = query.with_lazy,
                    .with_lazy = query.with_lazy,
                    .lock = query.lock};
  if (is_one_of_several) {
    part.merge_order = shard.order;
  }
  std::erase_if(shard.order, [](const Order& step) { return constant_of(step.by) != nullptr; });
  part.selection.order = std::move(shard.order);
  return part;
}

// A lock on one of an object's tables would not keep the others as they were read.
void require_lockable(Reader& reader, const Query& query, std::size_t shards) {
  const Class& mapped = *query.mapped;
  const Model& model = reader.topology().model();
  const auto has_one_table = [&](const Class* member) { return model.tables_of(*member).size() == 1; };
  if (!reader.can_lock()) {
    throw Invalid(mapped.name + ": only a transaction can lock rows");
  }
  if (!std::ranges::all_of(model.with_descendants(mapped), has_one_table)) {
    throw Invalid(mapped.name + " is stored in several tables, so its rows cannot be locked");
  }
  if (shards > 1) {
    throw Invalid(mapped.name + ": a query that locks rows has to name one shard");
  }
}

Plan plan_pages(Reader& reader, const Query& query, OrderedShards shards, const AsOf& dates) {
  if (query.lock) {
    require_lockable(reader, query, shards.size());
  }
  Plan plan{.dates = dates, .limit = query.limit, .offset = query.offset};
  const Tuple position = query.after ? position_of_after(reader, query, total_order(query)) : Tuple();
  for (OrderedShard& shard : shards) {
    plan.parts.push_back(plan_part(std::move(shard), query, position, shards.size() > 1));
  }
  return plan;
}

Plan plan_shards(Reader& reader, const Query& query, std::span<const ResolvedShard> shards) {
  return plan_pages(reader, query, with_order(query, shards),
                    shards.empty() ? query.dates : shards.front().resolver.dates());
}

ListTemplate plan_shape(Reader& reader, const QueryShape& shape) {
  const Query query = shape.with_placeholders();
  ListTemplate made;
  made.holes.placement = shape.placement();
  const std::vector<ResolvedShard> shards = resolve_shards(reader, query, &made.holes);
  made.shards = with_order(query, shards);
  if (!shards.empty()) {
    made.for_dates = shards.front().resolver;
  }
  return made;
}

OrderedShards filled_shards(const ListTemplate& plan, const QueryArguments& arguments) {
  const Fillings conditions = plan.holes.conditions_for(arguments);
  OrderedShards shards = plan.shards;
  for (OrderedShard& shard : shards) {
    shard.filter = filled_filter(shard.filter, conditions);
    for (Order& step : shard.order) {
      step.by = filled(step.by, conditions);
    }
  }
  return shards;
}

}  // namespace

void require_no_lock(const Query& query, std::string_view what) {
  if (query.lock && query.mapped != nullptr) {
    throw Invalid(fmt::format("{}: {} cannot lock rows; list the objects instead", query.mapped->name, what));
  }
}

std::optional<std::size_t> rows_through(std::optional<std::size_t> limit, std::size_t offset) {
  return limit ? std::optional(*limit + std::min(offset, SIZE_MAX - *limit)) : std::nullopt;
}

std::vector<ResolvedShard> resolve_shards(Reader& reader, const Query& query, Holes* holes) {
  if (query.mapped == nullptr) {
    throw Invalid("the query names no class");
  }
  Topology& topology = reader.topology();
  const Class& mapped = *query.mapped;
  std::vector<ResolvedShard> shards;
  if (!mapped.source) {
    shards.push_back(resolve_shard(reader, query, topology.place(mapped, {}), {}, query.filter, holes));
    return shards;
  }
  if (mapped.stores_source()) {
    return resolve_stored_sources(reader, query, holes);
  }
  NamedSources named = named_sources(topology, mapped, query.filter);
  if (holes != nullptr && (!named.values || named.rest_reads_source)) {
    throw Invalid("which shards the query reads is not told by its shape");
  }
  for (const Value& source : named.values ? std::move(*named.values) : every_source(reader, query)) {
    const Placement& placement = topology.place(mapped, source);
    const auto sharing = std::ranges::find(shards, &placement, &ResolvedShard::placement);
    if (sharing != shards.end() && !named.rest_reads_source) {
      continue;
    }
    ResolvedShard shard = resolve_shard(reader, query, placement, source, named.rest, holes);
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
  if (query.mapped == nullptr) {
    return plan_query_afresh(reader, query);
  }
  QueryShape shape(ShapeKind::list_plan, reader, query);
  const auto shared = reader.topology().shapes().find_or_prepare<std::optional<ListTemplate>>(
      shape.code().words(), [&] { return unless_invalid([&] { return plan_shape(reader, shape); }); });
  auto shards = *shared ? unless_invalid([&] { return filled_shards(**shared, shape.arguments()); }) : std::nullopt;
  if (!shards) {
    return plan_query_afresh(reader, query);
  }
  const std::optional<Resolver>& resolver = (*shared)->for_dates;
  return plan_pages(reader, query, std::move(*shards), resolver ? resolver->dates(&shape.arguments()) : query.dates);
}

Plan plan_query_afresh(Reader& reader, const Query& query) {
  return plan_shards(reader, query, resolve_shards(reader, query));
}

Plan plan_query_at(Reader& reader, const Query& query, const Placement& placement, const Value& source) {
  const ResolvedShard shard = resolve_shard(reader, query, placement, source, query.filter, nullptr);
  return plan_shards(reader, query, {&shard, 1});
}

}  // namespace attune::detail
