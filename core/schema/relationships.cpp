#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/schema/table_set.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {
namespace {

// One side of a hop: a class and the attributes that it is joined on.
struct JoinSide {
  const Class* mapped = nullptr;
  std::vector<std::size_t> attributes;
};

// Nothing is joined on a source attribute that has no column.
std::pair<JoinSide, JoinSide> sides_of(const Class& near, const Class& far, const Hop& hop) {
  std::pair<JoinSide, JoinSide> sides{{&near, {}}, {&far, {}}};
  for (const Join& join : hop.joins) {
    if (!join.near.is_axis && !join.far.is_axis && join.near.index != near.unstored_source() &&
        join.far.index != far.unstored_source()) {
      sides.first.attributes.push_back(join.near.index);
      sides.second.attributes.push_back(join.far.index);
    }
  }
  return sides;
}

bool is_plain_reference(const Class& owner, const Class& target, const Relationship& relationship) {
  const Hop& hop = relationship.hops.front();
  const auto stays_in_one_shard = [&](const Join& join) {
    return !join.near.is_axis && !join.far.is_axis &&
           (join.near.index == owner.source) == (join.far.index == target.source);
  };
  return (relationship.cardinality == Cardinality::many_to_one ||
          relationship.cardinality == Cardinality::one_to_many ||
          (!relationship.on_delete.empty() && !relationship.is_reverse)) &&
         relationship.foreign_key && owner.foreign_keys && target.foreign_keys && relationship.hops.size() == 1 &&
         relationship.owner_filter.empty() && hop.filter.empty() && relationship.parameters.empty() &&
         owner.source.has_value() == target.source.has_value() && owner.stores_source() == target.stores_source() &&
         std::ranges::all_of(hop.joins, stays_in_one_shard);
}

bool types_can_refer(const JoinSide& many, const JoinSide& one) {
  return std::ranges::equal(many.attributes, one.attributes, [&](std::size_t from, std::size_t to) {
    const Type left = many.mapped->attributes[from].type;
    const Type right = one.mapped->attributes[to].type;
    return left == right || (is_integer(left) && is_integer(right));
  });
}

class RelationshipDefiner {
 public:
  RelationshipDefiner(TableSet& tables, std::span<const Placement* const> placements) : tables_(tables) {
    for (const Placement* placement : placements) {
      placements_.emplace(&placement->mapped(), placement);
    }
  }

  void add(const Model& model, const Class& owner, const Relationship& relationship) {
    const Class* near = &owner;
    for (const Hop& hop : relationship.hops) {
      const auto [from, to] = sides_of(*near, model[hop.target], hop);
      const std::string label = fmt::format("relationship {}.{}", owner.name, relationship.name);
      add_indices(model, from, label, relationship.location, false);
      add_indices(model, to, label, relationship.location, true);
      if (is_plain_reference(owner, model[hop.target], relationship)) {
        add_foreign_keys(model, relationship.to_many() ? to : from, relationship.to_many() ? from : to,
                         relationship.on_delete);
      }
      near = &model[hop.target];
    }
  }

 private:
  std::vector<const Placement*> placements_under(const Model& model, const Class& mapped) const {
    std::vector<const Placement*> found;
    for (const Class* member : model.with_descendants(mapped)) {
      for (auto [placed, end] = placements_.equal_range(member); placed != end; ++placed) {
        found.push_back(placed->second);
      }
    }
    return found;
  }

  void add_indices(const Model& model, const JoinSide& side, const std::string& label, const Location& location,
                   bool looked_up) {
    for (const Placement* placement : placements_under(model, *side.mapped)) {
      if (StoredAttributes stored = tables_.locate(*placement, side.attributes); stored.table != nullptr) {
        IndexDefinition& index = stored.table->indices.emplace_back(
            index_on(*placement, IndexDefinition::Purpose::join, std::move(stored.columns)));
        index.label = label;
        index.location = location;
        index.looked_up = looked_up;
      }
    }
  }

  // Sharded classes pair up only if the same router sends them to the same schema.
  const Placement* partner_of(const Placement& placement, const Class& target) const {
    const auto& classes = placement.topology().settings().classes;
    for (auto [placed, end] = placements_.equal_range(&target); placed != end; ++placed) {
      if (!target.source || (classes[target.index].router == classes[placement.mapped().index].router &&
                             placed->second->route().schema == placement.route().schema)) {
        return placed->second;
      }
    }
    return nullptr;
  }

  void add_foreign_keys(const Model& model, const JoinSide& many, const JoinSide& one, const std::string& on_delete) {
    if (one.mapped->is_dated() || one.mapped->pure || !types_can_refer(many, one)) {
      return;
    }
    for (const Placement* placement : placements_under(model, *many.mapped)) {
      const Placement* partner = partner_of(*placement, *one.mapped);
      const StoredAttributes from = tables_.locate(*placement, many.attributes);
      const StoredAttributes to = partner != nullptr ? tables_.locate(*partner, one.attributes) : StoredAttributes();
      if (from.table == nullptr || to.table == nullptr || from.columns.size() != to.columns.size()) {
        continue;
      }
      std::vector<ForeignKeyDefinition>& keys = from.table->foreign_keys;
      const auto known = std::ranges::find_if(keys, [&](const ForeignKeyDefinition& key) {
        return key.columns == from.columns && key.target == to.table->name && key.target_columns == to.columns;
      });
      if (known == keys.end()) {
        keys.push_back({from.columns, to.table->name, to.columns, on_delete});
      } else if (known->on_delete.empty()) {
        known->on_delete = on_delete;
      }
    }
  }

  TableSet& tables_;
  std::multimap<const Class*, const Placement*> placements_;
};

}  // namespace

void define_relationships(TableSet& tables, std::span<const Placement* const> placements) {
  if (placements.empty()) {
    return;
  }
  // An owner in another database looks rows up here too.
  const Model& model = placements.front()->model();
  RelationshipDefiner definer(tables, placements);
  for (const Class& owner : model.classes()) {
    const std::size_t inherited = owner.parent ? model[*owner.parent].relationships.size() : 0;
    for (std::size_t i = inherited; i < owner.relationships.size(); ++i) {
      definer.add(model, owner, owner.relationships[i]);
    }
  }
}

}  // namespace attune::detail
