#include "core/transaction/graphs/history_edits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/temporal/row_values.hpp"
#include "core/transaction/graphs/cascades.hpp"
#include "core/transaction/graphs/dependent_graph.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

std::vector<Row> versions_of(UnitOfWork& work, const Class& mapped, KeyView identity, const Filter& filter) {
  const std::vector<Value> values = typed_identity(mapped, identity);
  const KeyViews typed(values.begin(), values.end());
  std::vector<Row> rows;
  for (const Row& row : select_versions(work, storage_for(work, mapped, typed), typed, filter)) {
    rows.push_back(mapped.source ? with_source(work.model(), row, typed.front()) : row);
  }
  return rows;
}

Filter known_at_time(const Axis& axis, Timestamp time) {
  const auto compared = [&](Op op, std::size_t attribute) {
    return expr::apply(op, {expr::attribute(attribute), expr::constant(time)});
  };
  return expr::all_of({compared(axis.to_inclusive ? Op::less : Op::less_equal, axis.from),
                       compared(axis.to_inclusive ? Op::greater_equal : Op::greater, axis.to)});
}

void extend_back(UnitOfWork& work, const Row& row, Timestamp earlier) {
  LiveObject& object = load_object(work, row);
  const Period period{span_of(object.root->placement, as_of(earlier)).period.from, period_of(work.model(), row).to};
  Timeline timeline = timeline_of(object);
  timeline.cut(period);
  timeline.add(row, period);
  work.change(object, timeline.finish());
}

struct Restoration {
  LiveObject* object;
  std::vector<Row> rows;  // none if it did not exist yet
};

void append_dependents(const DependentGraph& graph, std::span<const Row> owners, std::vector<Row>& found) {
  for (const Row& owner : owners) {
    if (const std::optional<std::size_t> node = graph.find(owner)) {
      for (const DependentGraph::Branch& branch : graph[*node].branches) {
        std::ranges::transform(branch.children, std::back_inserter(found),
                               [&](std::size_t child) { return graph[child].row; });
      }
    }
  }
}

bool graph_has_all(const DependentGraph& graph, std::span<const Row> rows) {
  return std::ranges::all_of(rows, [&](const Row& row) { return graph.find(row).has_value(); });
}

// The object, and after it the dependents that it had at `time` or has now.
std::vector<Restoration> plan_restoration(UnitOfWork& work, LiveObject& root, const std::vector<Row>& rows,
                                          Timestamp time) {
  DependentGraph then(work, {.processing = time, .all_business = true});
  DependentGraph now(work, {.all_business = true});
  then.add(rows);
  now.add(root.current);
  std::vector<Restoration> plan{{&root, rows}};
  std::set<const LiveObject*> known{&root};
  for (std::size_t next = 0; next < plan.size(); ++next) {
    const bool owner_ends = plan[next].rows.empty();
    std::vector<Row> children;
    append_dependents(then, plan[next].rows, children);
    append_dependents(now, plan[next].object->current, children);
    for (const Row& child : children) {
      const Class& mapped = work.storage_of(child).root->mapped;
      const Axis* axis = mapped.processing_axis();
      if (axis == nullptr && !owner_ends) {  // it keeps no earlier state
        continue;
      }
      LiveObject& object = load_object(work, child);
      if (!known.insert(&object).second) {
        continue;
      }
      std::vector<Row> earlier;
      if (axis != nullptr) {
        earlier = versions_of(work, mapped, identity_views(mapped, child), known_at_time(*axis, time));
      }
      // One with a version under another owner is not this one's to restore.
      if (graph_has_all(then, earlier) && graph_has_all(now, object.current)) {
        plan.push_back({&object, std::move(earlier)});
      }
    }
  }
  return plan;
}

}  // namespace

void purge_key(UnitOfWork& work, const Class& mapped, KeyView identity, const AsOf& dates) {
  if (dates.business_until) {
    throw Invalid(fmt::format("a purge deletes every version of a {}, so it cannot have an end", mapped.name));
  }
  const bool at_any_date =
      dates.all_processing || dates.all_business || (mapped.business_axis() != nullptr && !dates.business);
  const std::vector<Row> rows =
      at_any_date ? versions_of(work, mapped, identity, {}) : std::vector{locate(work, mapped, identity, dates).row};
  if (rows.empty()) {
    throw NotFound(describe_key(mapped, identity) + " has no version");
  }
  purge_graphs(work, rows);
}

void move_start(UnitOfWork& work, const Class& mapped, KeyView identity, Timestamp start, Timestamp earlier) {
  if (mapped.business_axis() == nullptr) {
    throw Invalid(mapped.name + " has no business date, so it has no start to move");
  }
  const Located found = locate(work, mapped, identity, as_of(start));
  const Timestamp old_start = period_of(work.model(), found.row).from;
  if (span_of(found.object.root->placement, as_of(earlier)).period.from >= old_start) {
    throw Invalid(fmt::format("{} is not earlier than the start of the version that {} has as of {}", to_text(earlier),
                              describe_key(mapped, identity), to_text(start)));
  }
  DependentGraph graph(work, {.all_business = true});
  std::vector<std::size_t> moved = graph.add({&found.row, 1});
  for (const std::size_t node : graph.descendants(moved.front())) {
    if (period_of(work.model(), graph[node].row).from == old_start) {
      moved.push_back(node);
    }
  }
  for (const std::size_t node : moved) {
    extend_back(work, graph[node].row, earlier);
  }
}

void restore_key(UnitOfWork& work, const Class& mapped, KeyView identity, Timestamp processing_time) {
  const Axis* axis = mapped.processing_axis();
  if (axis == nullptr) {
    throw Invalid(mapped.name + " has no processing date, so it keeps no earlier state to restore");
  }
  const std::vector<Row> rows = versions_of(work, mapped, identity, known_at_time(*axis, processing_time));
  if (rows.empty()) {
    throw NotFound(
        fmt::format("{} did not exist as known at {}", describe_key(mapped, identity), to_text(processing_time)));
  }
  const std::vector<Restoration> plan = plan_restoration(work, load_object(work, rows.front()), rows, processing_time);
  // Loading may flush, which must not happen while only a part is restored.
  for (const Restoration& step : plan) {
    refresh(*step.object);
  }
  for (const Restoration& step : plan) {
    Timeline timeline = timeline_of(*step.object);
    timeline.reset_to(step.rows);
    work.change(*step.object, timeline.finish());
  }
}

}  // namespace attune::detail
