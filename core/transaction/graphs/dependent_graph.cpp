#include "core/transaction/graphs/dependent_graph.hpp"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <deque>
#include <map>

#include "core/query/query_reader.hpp"
#include "core/relationship/fetch.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/objects/object_table.hpp"

namespace attune::detail {
namespace {

// A mapping may spell out that a date carries over. Among all versions, that join would reach only the dependents
// that exist at the start of the owner's row.
Relationship reaching_all_versions(const Model& model, const Class& owner, Relationship relationship,
                                   const AsOf& dates) {
  const Class& target = model[relationship.target()];
  std::erase_if(relationship.hops.front().joins, [&](const Join& join) {
    if (!join.near.is_axis || !join.far.is_axis) {
      return false;
    }
    const bool processing = owner.axes[join.near.index].processing;
    return processing == target.axes[join.far.index].processing &&
           (processing ? dates.all_processing : dates.all_business);
  });
  return relationship;
}

}  // namespace

bool cascades(const Relationship& relationship) {
  return relationship.dependent && relationship.parameters.empty() && relationship.hops.size() == 1;
}

bool has_dependents(const Class& mapped) { return std::ranges::any_of(mapped.relationships, cascades); }

std::string DependentGraph::name_of(const Class& mapped, KeyView identity) const {
  const Model& model = session_.model();
  const Class* root = &mapped;
  while (root->parent && !model[*root->parent].is_abstract()) {
    root = &model[*root->parent];
  }
  std::string name = std::to_string(root->index) + " ";
  append_to_key(name, identity);
  return name;
}

std::string DependentGraph::name_of(const Row& row) const {
  const Class& mapped = session_.model().class_of(row);
  KeyViews values = identity_views(mapped, row);
  for (const Axis& axis : mapped.axes) {
    if (axis.processing ? dates_.all_processing : dates_.all_business) {
      values.push_back(row.get(mapped.attributes[axis.to].field));
    }
  }
  return name_of(mapped, values);
}

std::optional<std::size_t> DependentGraph::find(const Class& mapped, KeyView identity) const {
  const auto found = by_name_.find(name_of(mapped, identity));
  return found == by_name_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::size_t> DependentGraph::find(const Row& row) const {
  const auto found = by_name_.find(name_of(row));
  return found == by_name_.end() ? std::nullopt : std::optional(found->second);
}

std::size_t DependentGraph::node_for(const Row& row) {
  const auto [place, is_new] = by_name_.try_emplace(name_of(row), nodes_.size());
  if (is_new) {
    nodes_.push_back({row, {}});
  }
  return place->second;
}

std::vector<std::size_t> DependentGraph::add(std::span<const Row> rows) {
  std::size_t expanded = nodes_.size();
  std::vector<std::size_t> added;
  for (const Row& row : rows) {
    added.push_back(node_for(row));
  }
  while (expanded < nodes_.size()) {
    std::map<std::size_t, std::vector<std::size_t>> level;  // by class
    for (; expanded < nodes_.size(); ++expanded) {
      level[nodes_[expanded].row.class_index()].push_back(expanded);
    }
    for (const auto& [class_index, owners] : level) {
      expand(session_.model()[class_index], owners);
    }
  }
  return added;
}

void DependentGraph::expand(const Class& mapped, const std::vector<std::size_t>& owners) {
  std::deque<Relationship> followed;
  std::vector<Fetch> fetches;
  for (const Relationship& relationship : mapped.relationships) {
    if (cascades(relationship)) {
      followed.push_back(reaching_all_versions(session_.model(), mapped, relationship, dates_));
      fetches.push_back({&followed.back()});
    }
  }
  if (fetches.empty()) {
    return;
  }
  std::vector<Row> rows;
  rows.reserve(owners.size());
  for (const std::size_t owner : owners) {
    rows.push_back(nodes_[owner].row);
  }
  Rows level{RowList(std::move(rows)), dates_};
  QueryReader reader(session_.reader(), {.unfiltered = hidden_ == Hidden::included});
  fetch_related(reader, mapped, fetches, level);
  for (std::size_t at = 0; at < owners.size(); ++at) {
    for (const Fetch& fetch : fetches) {
      Branch branch{mapped.find_relationship(fetch.relationship->name)};
      const Rows related = level.fetched_for(level.list[at], *fetch.relationship);
      for (const Row& child : related.list) {
        branch.children.push_back(node_for(child));
      }
      nodes_[owners[at]].branches.push_back(std::move(branch));
    }
  }
}

std::vector<std::size_t> DependentGraph::descendants(std::size_t node) const {
  std::vector<std::size_t> found;
  absl::flat_hash_set<std::size_t> known;
  for (std::size_t next = 0; next <= found.size(); ++next) {
    for (const Branch& branch : nodes_[next == 0 ? node : found[next - 1]].branches) {
      std::ranges::copy_if(branch.children, std::back_inserter(found),
                           [&](std::size_t child) { return child != node && known.insert(child).second; });
    }
  }
  return found;
}

}  // namespace attune::detail
