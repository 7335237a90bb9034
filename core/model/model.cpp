#include "attune/model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "core/model/layout.hpp"
#include "core/model/suggest.hpp"

namespace attune {
namespace {

template <class Named>
const Named* find_named(const std::vector<Named>& items, std::string_view name) {
  const auto found = std::ranges::find(items, name, &Named::name);
  return found == items.end() ? nullptr : &*found;
}

template <class Named>
[[noreturn]] void throw_unknown(std::string_view owner, std::string_view kind, std::string_view name,
                                const std::vector<Named>& items) {
  std::vector<std::string_view> names;
  names.reserve(items.size());
  for (const Named& item : items) {
    names.emplace_back(item.name);
  }
  throw Invalid(fmt::format("{} has no {} '{:.200}'{}", owner, kind, name,
                            detail::did_you_mean(name.substr(name.rfind('.') + 1), names)));
}

void number_attributes(Class& mapped) {
  mapped.source.reset();
  mapped.key.clear();
  for (std::size_t index = 0; index < mapped.attributes.size(); ++index) {
    Attribute& attribute = mapped.attributes[index];
    attribute.index = index;
    if (attribute.role == Attribute::Role::source || attribute.stored_source) {
      mapped.source = index;
    }
    if (attribute.key && attribute.role == Attribute::Role::plain) {
      mapped.key.push_back(index);
    }
  }
  mapped.identity = mapped.key;
  if (mapped.unstored_source()) {
    mapped.identity.insert(mapped.identity.begin(), *mapped.source);
  }
}

// An attribute is watched in every class that has it, because those may share its table or be queried together.
void watch(std::vector<Class>& classes, std::size_t class_index, std::size_t attribute) {
  Class& mapped = classes[class_index];
  if (attribute >= mapped.attributes.size() || mapped.attributes[attribute].role == Attribute::Role::source) {
    return;
  }
  const auto place = std::ranges::lower_bound(mapped.watched, attribute);
  if (place != mapped.watched.end() && *place == attribute) {
    return;
  }
  mapped.watched.insert(place, attribute);
  if (mapped.parent) {
    watch(classes, *mapped.parent, attribute);
  }
  for (const std::size_t child : mapped.children) {
    watch(classes, child, attribute);
  }
}

void watch_joins(std::vector<Class>& classes, std::size_t near, const Relationship& relationship) {
  for (const Hop& hop : relationship.hops) {
    for (const Join& join : hop.joins) {
      if (!join.near.is_axis && !join.far.is_axis) {
        watch(classes, near, join.near.index);
        watch(classes, hop.target, join.far.index);
      }
    }
    near = hop.target;
  }
}

void watch_used_attributes(std::vector<Class>& classes, const Class& mapped) {
  for (const std::size_t attribute : mapped.keyless ? std::span<const std::size_t>() : mapped.key) {
    watch(classes, mapped.index, attribute);
  }
  if (mapped.source) {
    watch(classes, mapped.index, *mapped.source);
  }
  for (const Index& index : mapped.indices) {
    for (const std::size_t attribute : index.attributes) {
      watch(classes, mapped.index, attribute);
    }
  }
  for (const Relationship& relationship : mapped.relationships) {
    watch_joins(classes, mapped.index, relationship);
  }
}

}  // namespace

const Axis* Class::business_axis() const {
  const auto found = std::ranges::find(axes, false, &Axis::processing);
  return found == axes.end() ? nullptr : &*found;
}

const Axis* Class::processing_axis() const {
  const auto found = std::ranges::find(axes, true, &Axis::processing);
  return found == axes.end() ? nullptr : &*found;
}

const Attribute* Class::find_attribute(std::string_view attribute_name) const {
  return find_named(attributes, attribute_name);
}

const Relationship* Class::find_relationship(std::string_view relationship_name) const {
  return find_named(relationships, relationship_name);
}

const Attribute& Class::attribute(std::string_view attribute_name) const {
  if (const Attribute* found = find_attribute(attribute_name)) {
    return *found;
  }
  throw_unknown(name, "attribute", attribute_name, attributes);
}

const Relationship& Class::relationship(std::string_view relationship_name) const {
  if (const Relationship* found = find_relationship(relationship_name)) {
    return *found;
  }
  throw_unknown(name, "relationship", relationship_name, relationships);
}

Model::Model(std::vector<Class> classes) : classes_(std::move(classes)) {
  if (classes_.size() > detail::RowData::adjusted_bit) {
    throw Invalid(fmt::format("a model has at most {} classes", detail::RowData::adjusted_bit));
  }
  for (std::size_t index = 0; index < classes_.size(); ++index) {
    classes_[index].index = index;
    classes_[index].children.clear();
    classes_[index].watched.clear();
    number_attributes(classes_[index]);
  }
  for (const Class& mapped : classes_) {
    if (mapped.parent) {
      classes_[*mapped.parent].children.push_back(mapped.index);
    }
  }
  for (const Class& mapped : classes_) {
    watch_used_attributes(classes_, mapped);
  }
  for (Class& mapped : classes_) {
    mapped.has_lazy = std::ranges::any_of(with_descendants(mapped), [](const Class* member) {
      return std::ranges::any_of(member->attributes, &Attribute::lazy);
    });
  }
  detail::lay_out(classes_);
}

const Class* Model::find(std::string_view name) const {
  const std::size_t dot = name.rfind('.');
  const Class* found = find_named(classes_, name.substr(dot + 1));
  return found != nullptr && (dot == std::string_view::npos || found->package == name.substr(0, dot)) ? found : nullptr;
}

const Class& Model::named(std::string_view name) const {
  if (const Class* found = find(name)) {
    return *found;
  }
  if (const Class* elsewhere = find(name.substr(name.rfind('.') + 1))) {
    throw Invalid(fmt::format("the model has no class '{:.200}'; did you mean '{}'?", name, elsewhere->full_name()));
  }
  throw_unknown("the model", "class", name, classes_);
}

bool Model::is_a(const Class& mapped, const Class& ancestor) const {
  return mapped.index == ancestor.index || (mapped.parent && is_a(classes_[*mapped.parent], ancestor));
}

std::vector<const Class*> Model::with_descendants(const Class& mapped) const {
  std::vector<const Class*> family{&mapped};
  for (std::size_t i = 0; i < family.size(); ++i) {
    for (const std::size_t child : family[i]->children) {
      family.push_back(&classes_[child]);
    }
  }
  return family;
}

std::vector<MappedTable> Model::tables_of(const Class& mapped) const {
  if (mapped.is_abstract()) {
    return {};
  }
  const Class* stored = &mapped;  // becomes the nearest ancestor that has a table
  do {
    stored = stored->parent ? &classes_[*stored->parent] : nullptr;
  } while (stored != nullptr && stored->is_abstract());

  std::vector<MappedTable> tables = stored != nullptr ? tables_of(*stored) : std::vector<MappedTable>();
  const bool own_table = stored == nullptr || stored->inheritance == Inheritance::table_per_class ||
                         (!mapped.discriminator && mapped.table != stored->table);
  if (own_table) {
    tables.push_back({&mapped, {}});
  }
  const std::size_t inherited = stored != nullptr ? stored->attributes.size() : 0;
  for (const Attribute& attribute : mapped.attributes) {
    const bool joins_tables = attribute.key || attribute.role != Attribute::Role::plain;
    if (attribute.role != Attribute::Role::source && (attribute.index >= inherited || (own_table && joins_tables))) {
      tables.back().attributes.push_back(&attribute);
    }
  }
  return tables;
}

std::string detail::describe_identity(const Class& mapped, std::span<const Value> identity) {
  std::string text = mapped.name + "(";
  for (std::size_t i = 0; i < identity.size() && i < mapped.identity.size(); ++i) {
    text += fmt::format("{}{}={:.80}", i == 0 ? "" : ", ", mapped.attributes[mapped.identity[i]].name,
                        to_text(identity[i]));
  }
  return text + ")";
}

Row detail::only_row(const Model& model, const RowList& rows) {
  if (rows.size() > 1) {
    const auto named = [&](const Row& row) {
      return describe_identity(model.class_of(row), identity_of(model.class_of(row), row));
    };
    throw Invalid(fmt::format("expected at most one object, but found {} and {}", named(rows[0]), named(rows[1])));
  }
  return rows.empty() ? Row() : rows[0];
}

Filter any_related(const Relationship& relationship, Filter condition) {
  for (const Hop& hop : std::views::reverse(relationship.hops)) {
    condition = expr::exists(hop.target, hop.joins, expr::all_of({hop.filter, condition}));
  }
  return expr::all_of({relationship.owner_filter, condition});
}

}  // namespace attune
