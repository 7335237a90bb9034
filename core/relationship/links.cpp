#include "core/relationship/links.hpp"

#include <algorithm>

#include "core/filter/tree.hpp"
#include "core/relationship/join_rule.hpp"

namespace attune::detail {
namespace {

bool has_join(const Expr& expression) {
  return any_node(expression, [](const ExprNode& node) { return joins_class(node.op); });
}

bool uses_dates(const Model& model, const Relationship& relationship) {
  const auto hop_uses_dates = [&](const Hop& hop) {
    return model[hop.target].is_dated() || has_join(hop.filter) ||
           std::ranges::any_of(hop.joins, [](const Join& join) { return join.near.is_axis; });
  };
  return std::ranges::any_of(relationship.hops, hop_uses_dates) ||
         std::ranges::any_of(relationship.order, has_join, &Order::by);
}

// A filter that joins is tested in the database, on the stored version of the owner.
void add_owner_filter_inputs(const Class& owner, const Filter& filter, std::vector<std::size_t>& inputs) {
  if (has_join(filter)) {
    for (const Attribute& attribute : owner.attributes) {
      if (attribute.key || attribute.role == Attribute::Role::from) {
        inputs.push_back(attribute.index);
      }
    }
  }
  any_node(filter, [&](const ExprNode& node) {
    if (node.op == Op::attribute && node.index < owner.attributes.size()) {
      inputs.push_back(node.index);
    }
    if (node.op == Op::as_of) {
      for (const Axis& axis : owner.axes) {
        inputs.insert(inputs.end(), {axis.from, axis.to});
      }
    }
    for (const Join& join : node.joins) {
      if (join.near.index < owner.attributes.size()) {
        inputs.push_back(join.near.index);
      }
    }
    return false;
  });
}

RelationshipLink::Fields fields_of(const Class& mapped, const std::vector<std::size_t>& attributes) {
  RelationshipLink::Fields fields;
  fields.reserve(attributes.size());
  for (const std::size_t attribute : attributes) {
    fields.push_back(mapped.attributes[attribute].field);
  }
  return fields;
}

RelationshipLink link_of(const Model& model, const Class& owner, const Relationship& relationship) {
  const JoinRule rule(model, relationship.hops.front());
  RelationshipLink link{.relationship = &relationship,
                        .inputs = rule.inputs(owner),
                        .uses_dates = uses_dates(model, relationship),
                        .target = &model[relationship.target()]};
  add_owner_filter_inputs(owner, relationship.owner_filter, link.inputs);
  std::ranges::sort(link.inputs);
  link.inputs.erase(std::unique(link.inputs.begin(), link.inputs.end()), link.inputs.end());
  link.input_fields = fields_of(owner, link.inputs);
  if (link.inputs.size() == 1 && !link.uses_dates) {
    link.first_input = link.input_fields.front();
    link.takes_one_integer = is_integer(link.first_input.type);
  }
  if (relationship.hops.size() == 1 && relationship.owner_filter.empty() && relationship.parameters.empty()) {
    link.identity_fields = fields_of(owner, rule.identity_in(owner).value_or(std::vector<std::size_t>()));
  }
  return link;
}

}  // namespace

RelationshipLinks::RelationshipLinks(const Model& model) : by_class_(model.classes().size()) {
  for (const Class& owner : model.classes()) {
    for (const Class* by = &owner; by != nullptr; by = by->parent ? &model[*by->parent] : nullptr) {
      for (const Relationship& relationship : by->relationships) {
        by_class_[owner.index].push_back(link_of(model, owner, relationship));
      }
    }
  }
}

std::optional<std::uint32_t> RelationshipLinks::position_of(std::size_t owner_class,
                                                            const Relationship& relationship) const {
  const std::vector<RelationshipLink>& links = by_class_[owner_class];
  const auto found = std::ranges::find(links, &relationship, &RelationshipLink::relationship);
  return found != links.end() ? std::optional(static_cast<std::uint32_t>(found - links.begin())) : std::nullopt;
}

}  // namespace attune::detail
