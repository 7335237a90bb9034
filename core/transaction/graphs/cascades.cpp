#include "core/transaction/graphs/cascades.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <ranges>
#include <set>
#include <tuple>

#include "core/query/query_reader.hpp"
#include "core/session/run_read.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/graphs/dependent_graph.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

struct Ending {
  std::size_t node;
  Period period;
};

// The part of a dependent that ends with `ended` of its parent. One without business dates goes only if the parent
// never comes back.
std::optional<Period> ending_of(UnitOfWork& work, const Row& parent, const Period& ended, const Row& child,
                                const AsOf& dates) {
  const Placement& above = work.storage_of(parent).placement;
  const Placement& below = work.storage_of(child).placement;
  const Axis* parent_axis = above.mapped().business_axis();
  const Axis* child_axis = below.mapped().business_axis();
  const bool for_good = parent_axis == nullptr || ended.to >= above.infinity(*parent_axis);
  if (child_axis == nullptr) {
    return for_good ? std::optional(Period()) : std::nullopt;
  }
  const EditSpan span = span_of(below, dates);
  require_period(below, span);
  Period period = span.period.within(period_of(work.model(), child));
  if (parent_axis != nullptr && parent_axis->to_inclusive == child_axis->to_inclusive) {
    period = period.within({ended.from, for_good ? Timestamp::max() : ended.to});
  }
  return period.empty() ? std::nullopt : std::optional(period);
}

std::vector<Ending> endings_in(UnitOfWork& work, const DependentGraph& graph, const std::vector<std::size_t>& roots,
                               const AsOf& dates) {
  std::vector<Ending> endings;
  std::set<std::tuple<std::size_t, Timestamp, Timestamp>> known;
  const auto add = [&](std::size_t node, const std::optional<Period>& period) {
    if (period && known.emplace(node, period->from, period->to).second &&
        work.write_hooks().allows_removal(graph[node].row, dates)) {
      endings.push_back({node, *period});
    }
  };
  for (const std::size_t root : roots) {
    const Placement& placement = work.storage_of(graph[root].row).placement;
    const EditSpan span = span_of(placement, dates_for(placement.mapped(), dates));
    require_period(placement, span);
    add(root, span.period);
  }
  for (std::size_t next = 0; next < endings.size();) {
    const Ending parent = endings[next++];
    for (const DependentGraph::Branch& branch : graph[parent.node].branches) {
      for (const std::size_t child : branch.children) {
        add(child, ending_of(work, graph[parent.node].row, parent.period, graph[child].row, dates));
      }
    }
  }
  return endings;
}

// A dependent that has moved to another parent is no longer this one's to purge.
bool belongs_wholly(const DependentGraph& graph, const LiveObject& object) {
  return std::ranges::all_of(object.current, [&](const Row& row) { return graph.find(row).has_value(); });
}

}  // namespace

AsOf dates_for(const Class& mapped, AsOf dates) {
  if (mapped.business_axis() == nullptr) {
    dates.business_until.reset();
  }
  return dates;
}

AsOf edit_dates(const Query& query, const Rows& found) {
  AsOf dates = found.dates;
  dates.business_until = query.dates.business_until;
  return dates;
}

Row row_with_key(LiveObject& object, const AsOf& dates) {
  if (object.awaits_values && object.dirty && !object.work->write_hooks().is_looking_at(object)) {
    object.work->flush();
  }
  return locate(object, dates).row;
}

const Relationship& checked_relationship(const Model& model, const Class& owner, const Dependents& dependents) {
  const Relationship* relationship =
      dependents.relationship != nullptr ? owner.find_relationship(dependents.relationship->name) : nullptr;
  if (relationship == nullptr || !cascades(*relationship)) {
    throw Invalid(fmt::format("{} has no dependent relationship {}", owner.name,
                              dependents.relationship != nullptr ? dependents.relationship->name : "given"));
  }
  if (!relationship->to_many() && dependents.records.size() > 1) {
    throw Invalid(
        fmt::format("{}.{} holds one object, not {}", owner.name, relationship->name, dependents.records.size()));
  }
  for (const Record& record : dependents.records) {
    require_well_formed(record);
    if (!model.is_a(*record.mapped, model[relationship->target()])) {
      throw Invalid(fmt::format("{}.{} cannot hold a {}", owner.name, relationship->name, record.mapped->name));
    }
  }
  return *relationship;
}

std::vector<NewValue> handed_values(const Model& model, const Class& owner, std::span<const ValueView> parent,
                                    const Relationship& relationship, std::size_t position) {
  const Class& target = model[relationship.target()];
  std::vector<NewValue> values;
  bool has_source = false;
  for (const Join& join : relationship.hops.front().joins) {
    if (!join.near.is_axis && !join.far.is_axis) {
      values.push_back({&target.attributes[join.far.index], parent[join.near.index]});
      has_source = has_source || join.far.index == target.source;
    }
  }
  if (!has_source && owner.source && target.source) {
    values.push_back({&target.attributes[*target.source], parent[*owner.source]});
  }
  if (relationship.position) {
    values.push_back({&target.attributes[*relationship.position], static_cast<std::int64_t>(position)});
  }
  return values;
}

LiveObject& insert_graph(UnitOfWork& work, const Record& record, const AsOf& dates, InsertKind kind,
                         std::span<const NewValue> handed) {
  LiveObject& object =
      insert_object(work, record, handed, handed.empty() ? dates : dates_for(*record.mapped, dates), kind);
  for (const Dependents& dependents : record.dependents) {
    const Relationship& relationship = checked_relationship(work.model(), *record.mapped, dependents);
    if (dependents.records.empty()) {
      continue;
    }
    const Row parent = awaits_watched(object) ? row_with_key(object, {}) : object.current.back();
    const RowViews views = views_of(*record.mapped, parent);
    for (std::size_t at = 0; at < dependents.records.size(); ++at) {
      const Record& child = dependents.records[at];
      insert_graph(work, child, dates, can_take_increment(*child.mapped) ? kind : InsertKind::plain,
                   handed_values(work.model(), *record.mapped, views, relationship, at));
    }
  }
  return object;
}

void end_graphs(UnitOfWork& work, std::span<const Row> rows, const AsOf& dates) {
  DependentGraph graph(work, {.all_business = true});
  const std::vector<std::size_t> roots = graph.add(rows);
  const std::vector<Ending> endings = endings_in(work, graph, roots, dates);
  ReadAhead ahead(work);
  std::ranges::for_each(endings, [&](const Ending& ending) { ahead.add(graph[ending.node].row); });
  ahead.run();
  // Loading may flush, which must not happen between a parent's removal and its dependents'.
  std::vector<LiveObject*> objects;
  objects.reserve(endings.size());
  for (const Ending& ending : endings) {
    objects.push_back(&load_object(work, graph[ending.node].row));
  }
  for (std::size_t at = endings.size(); at-- > 0;) {
    cut_object(*objects[at], endings[at].period);
  }
}

void purge_graphs(UnitOfWork& work, std::span<const Row> rows) {
  DependentGraph graph(work, all_versions());
  std::vector<std::size_t> nodes = graph.add(rows);
  const std::size_t roots = nodes.size();
  std::set<std::size_t> known(nodes.begin(), nodes.end());
  std::vector<LiveObject*> objects;
  std::map<const LiveObject*, bool> is_purged;
  for (std::size_t next = 0; next < nodes.size(); ++next) {
    const DependentGraph::Node& node = graph[nodes[next]];
    LiveObject& object = load_object(work, node.row);
    if (next >= roots && !belongs_wholly(graph, object)) {
      continue;
    }
    const auto [verdict, is_first] = is_purged.try_emplace(&object);
    verdict->second = is_first ? work.write_hooks().allows_removal(node.row, all_versions()) : verdict->second;
    if (verdict->second) {
      objects.push_back(&object);
      for (const DependentGraph::Branch& branch : node.branches) {
        std::ranges::copy_if(branch.children, std::back_inserter(nodes),
                             [&](std::size_t child) { return known.insert(child).second; });
      }
    }
  }
  std::for_each(objects.rbegin(), objects.rend(), [&](LiveObject* object) { work.purge(*object); });
}

void hand_down_new_key(UnitOfWork& work, const Row& before, const Row& after) {
  const Class& mapped = work.model().class_of(before);
  for (const Relationship& relationship : mapped.relationships) {
    if (!cascades(relationship)) {
      continue;
    }
    std::vector<NewValue> values = handed_values(work.model(), mapped, views_of(mapped, after), relationship, 0);
    if (relationship.position) {
      values.pop_back();
    }
    QueryReader unfiltered(work.reader(), {.unfiltered = true});
    const Rows children = run_relationship(unfiltered, before, relationship, {}, {});
    for (const Row& child : children.list) {
      edit_object(load_object(work, child), children.dates, EditKind::set, values);
    }
  }
}

}  // namespace attune::detail
