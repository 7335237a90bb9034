#include <fmt/core.h>

#include <algorithm>

#include "attune/record.hpp"
#include "attune/session.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/graphs/dependent_graph.hpp"

namespace attune {
namespace {

constexpr std::size_t deepest_copy = 500;

Row with_lazy_values(Session& session, const Row& row) {
  std::vector<NewValue> values;
  for (const Attribute& attribute : session.model().class_of(row).attributes) {
    if (attribute.lazy) {
      values.push_back({&attribute, session.value_of(row, attribute)});
    }
  }
  return values.empty() ? row : detail::with_values(session.model(), row, values);
}

// `path` holds the nodes above, where a cycle of dependents stops.
Record copy_of(const Model& model, const detail::DependentGraph& graph, std::span<const Row> whole_rows,
               std::size_t node, const AsOf& dates, std::vector<std::size_t>& path) {
  const Row& row = whole_rows[node];
  if (path.size() == deepest_copy) {
    throw Invalid(fmt::format("cannot detach {}: its dependents are nested more than {} deep",
                              detail::describe_row(model, graph[path.front()].row), deepest_copy));
  }
  const Class& mapped = model.class_of(row);
  Record record{.mapped = &mapped, .values = values_of(mapped, row), .origin = {.row = row, .dates = dates}};
  for (const std::size_t below : graph.descendants(node)) {
    record.origin.dependents.push_back(whole_rows[below]);
  }
  path.push_back(node);
  for (const auto& branch : graph[node].branches) {
    Dependents& dependents = record.dependents.emplace_back(Dependents{branch.relationship});
    for (const std::size_t child : branch.children) {
      if (std::ranges::find(path, child) == path.end()) {
        dependents.records.push_back(copy_of(model, graph, whole_rows, child, dates, path));
      }
    }
  }
  path.pop_back();
  return record;
}

}  // namespace

Record detach_row(Session& session, const Row& row, const AsOf& dates) {
  if (!row) {
    throw Invalid("there is no row to detach");
  }
  detail::DependentGraph graph(session, dates, detail::DependentGraph::Hidden::left_out);
  const std::size_t root = graph.add({&row, 1}).front();
  std::vector<Row> whole_rows;
  whole_rows.reserve(graph.size());
  for (std::size_t node = 0; node < graph.size(); ++node) {
    whole_rows.push_back(with_lazy_values(session, graph[node].row));
  }
  std::vector<std::size_t> path;
  return copy_of(session.model(), graph, whole_rows, root, dates, path);
}

}  // namespace attune
