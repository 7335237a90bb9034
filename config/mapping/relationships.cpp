#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <algorithm>

#include "config/mapping/parameters.hpp"
#include "config/mapping/workspace.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

Cardinality cardinality_of(bool from_many, bool to_many) {
  if (from_many) {
    return to_many ? Cardinality::many_to_many : Cardinality::many_to_one;
  }
  return to_many ? Cardinality::one_to_many : Cardinality::one_to_one;
}

bool starts_from_many(const Relationship& relationship) {
  return relationship.cardinality == Cardinality::many_to_one || relationship.cardinality == Cardinality::many_to_many;
}

// Why the related rows cannot be the owner's dependents, or nothing.
std::string_view obstacle_to_dependence(const Class& owner, const Relationship& relationship) {
  if (relationship.cardinality == Cardinality::many_to_many) {
    return "it is many-to-many";
  }
  if (relationship.hops.size() > 1) {
    return "it goes through a third class";
  }
  if (!relationship.parameters.empty()) {
    return "it has parameters";
  }
  const auto joined = [&](std::size_t part) {
    return std::ranges::any_of(relationship.hops.front().joins,
                               [&](const Join& join) { return !join.near.is_axis && join.near.index == part; });
  };
  return std::ranges::all_of(owner.key, joined) ? "" : "it does not join on the whole key of its class";
}

void read_order(Workspace& work, const Class& target, const Element& element, Relationship& relationship) {
  try {
    for (OrderSyntax& item : parse_order_list(element.text("orderBy"))) {
      relationship.order.push_back({Binder(work.classes, target).sort_key(std::move(item.by)), item.descending});
    }
  } catch (const Invalid& error) {
    work.findings.error(element.location_of("orderBy"), "in the orderBy of {}: {}", relationship.name, error.what());
  }
}

void read_position(Workspace& work, const Class& target, const Element& element, Relationship& relationship) {
  const Location at = element.location_of("positionAttribute");
  const Attribute* position = target.find_attribute(element.text("positionAttribute"));
  if (position == nullptr) {
    work.findings.error(at, "{}", no_such_member(target, "attribute", element.text("positionAttribute")));
  } else if (!is_integer(position->type) || position->role != Attribute::Role::plain || position->key ||
             position->read_only) {
    work.findings.error(at, "the positionAttribute must be an integer that can be changed and is not in the key");
  } else if (!relationship.dependent || !relationship.to_many()) {
    work.findings.error(at, "a positionAttribute needs a one-to-many relationship with relatedIsDependent=\"true\"");
  } else {
    relationship.position = position->index;
    const std::vector<Order>& order = relationship.order;
    if (order.empty()) {
      relationship.order.push_back({expr::attribute(position->index)});
    } else if (order[0].descending || order[0].by->op != Op::attribute || order[0].by->index != position->index) {
      work.findings.error(at, "a list with a positionAttribute is in that order, so orderBy cannot give another");
    }
  }
}

// A source carries over to an attribute of the same name. One in a column has to do so row by row.
void join_stored_sources(Workspace& work, const Class& owner, Relationship& relationship) {
  const Class* near = &owner;
  for (Hop& hop : relationship.hops) {
    const Class& far = work.classes[hop.target];
    const bool is_joined = std::ranges::any_of(
        hop.joins, [&](const Join& join) { return !join.far.is_axis && join.far.index == far.source; });
    if (near->stores_source() && far.source && !is_joined && !mentions_attribute(hop.filter, *far.source) &&
        near->attributes[*near->source].name == far.attributes[*far.source].name) {
      hop.joins.insert(hop.joins.begin(), Join{.near = {*near->source}, .far = {*far.source}});
    }
    if (near->stores_source() && far.stores_source() && relationship.on_delete.starts_with("SET")) {
      work.findings.error(relationship.location, "{}: onDelete cannot set a foreign key that has the source's column",
                          relationship.name);
    }
    near = &far;
  }
}

std::optional<Relationship> read_relationship(Workspace& work, const Class& owner, const Element& element) {
  const std::string cardinality = element.text("cardinality");
  Relationship relationship{
      .name = work.name_in(element),
      .cardinality = cardinality_of(cardinality.starts_with("many"), !cardinality.ends_with("one")),
      .foreign_key = element.text("foreignKey") != "false",
      .location = element.location,
      .on_delete = absl::StrReplaceAll(absl::AsciiStrToUpper(element.text("onDelete")), {{"-", " "}})};
  const Declaration* declared =
      work.find(element.text("relatedObject"), {"MithraObject", "MithraPureObject", "MithraTempObject"},
                element.location_of("relatedObject"));
  if (declared == nullptr || !declared->position) {
    if (declared != nullptr) {
      work.findings.warn(element.location, "the relationship {} leads to a temporary object, and is left out",
                         relationship.name);
    }
    return std::nullopt;
  }
  const Class& target = work.classes[*declared->position];
  std::vector<DeclaredParameter> parameters = read_parameters(work, element);
  read_joins(work, owner, target, element, parameters, relationship);
  read_order(work, target, element, relationship);
  if (relationship.hops.empty() || relationship.name.empty()) {
    return std::nullopt;
  }
  for (const DeclaredParameter& parameter : parameters) {
    relationship.parameters.push_back({parameter.name, parameter.type.value_or(Type::string), parameter.is_set});
  }
  check_java_code(work, relationship);
  join_stored_sources(work, owner, relationship);
  if (element.flag("relatedIsDependent")) {
    const std::string_view obstacle = obstacle_to_dependence(owner, relationship);
    relationship.dependent = obstacle.empty();
    if (!relationship.dependent) {
      work.findings.warn(element.location, "nothing cascades along {}, though it is dependent, because {}",
                         relationship.name, obstacle);
    }
  }
  if (element.has("positionAttribute")) {
    read_position(work, target, element, relationship);
  }
  return relationship;
}

// The way back has no arguments to give, and starts from a row that already has its dates.
Filter for_way_back(const Filter& filter, bool on_owner) {
  std::vector<Filter> kept = expr::conjuncts(filter);
  std::erase_if(kept,
                [&](const Filter& each) { return uses_parameter(each) || (on_owner && each->op == Op::all_versions); });
  return expr::all_of(std::move(kept));
}

Relationship reversed(const Class& owner, const Relationship& forward, std::string name) {
  Relationship back{.name = std::move(name),
                    .cardinality = cardinality_of(forward.to_many(), starts_from_many(forward)),
                    .owner_filter = for_way_back(forward.hops.back().filter, true),
                    .is_reverse = true,
                    .foreign_key = forward.foreign_key,
                    .location = forward.location,
                    .on_delete = forward.on_delete};
  for (std::size_t step = forward.hops.size(); step-- > 0;) {
    Hop hop{.target = step == 0 ? owner.index : forward.hops[step - 1].target,
            .joins = forward.hops[step].joins,
            .filter = for_way_back(step == 0 ? forward.owner_filter : forward.hops[step - 1].filter, false)};
    for (Join& join : hop.joins) {
      std::swap(join.near, join.far);
    }
    back.hops.push_back(std::move(hop));
  }
  return back;
}

// Puts a class's own relationships after those that it inherits, or in their places.
void attach(Workspace& work, Class& mapped, std::vector<Relationship> own) {
  if (mapped.parent) {
    mapped.relationships = work.classes[*mapped.parent].relationships;
  }
  Names names;
  for (Relationship& relationship : own) {
    const auto earlier = std::ranges::find(mapped.relationships, relationship.name, &Relationship::name);
    if (!names.insert(relationship.name).second) {
      work.findings.error(relationship.location, "{} already has a relationship {}, from {}", mapped.name,
                          relationship.name, to_text(earlier->location));
    } else if (earlier == mapped.relationships.end()) {
      mapped.relationships.push_back(std::move(relationship));
    } else if (earlier->target() != relationship.target() || earlier->cardinality != relationship.cardinality) {
      work.findings.error(relationship.location, "{} must keep the relatedObject and the cardinality that it has at {}",
                          relationship.name, to_text(earlier->location));
    } else {
      *earlier = std::move(relationship);
    }
    if (mapped.relationships.size() > max_attributes) {
      work.findings.error(mapped.location, "{} has more than {} relationships", mapped.name, max_attributes);
      return;
    }
  }
  for (const Relationship& relationship : mapped.relationships) {
    if (mapped.find_attribute(relationship.name) != nullptr ||
        std::ranges::find(mapped.axes, relationship.name, &Axis::name) != mapped.axes.end()) {
      work.findings.error(relationship.location, "{} already has an attribute named {}", mapped.name,
                          relationship.name);
    }
  }
}

}  // namespace

void read_relationships(Workspace& work) {
  std::vector<std::vector<Relationship>> declared(work.classes.size());
  std::vector<std::vector<Relationship>> reverses(work.classes.size());
  for (const std::size_t index : work.parents_first) {
    for (const Element* element : work.roots[index]->all("Relationship")) {
      try {
        std::optional<Relationship> relationship = read_relationship(work, work.classes[index], *element);
        const std::string back = work.name_in(*element, "reverseRelationshipName");
        if (!relationship) {
          continue;
        }
        if (!back.empty()) {
          reverses[relationship->target()].push_back(reversed(work.classes[index], *relationship, back));
        }
        declared[index].push_back(std::move(*relationship));
      } catch (const Invalid& error) {  // its filters together pass the limits of an expression
        work.findings.error(element->location, "{}", error.what());
      }
    }
  }
  for (const std::size_t index : work.parents_first) {
    std::ranges::move(reverses[index], std::back_inserter(declared[index]));
    attach(work, work.classes[index], std::move(declared[index]));
  }
}

}  // namespace attune::detail
