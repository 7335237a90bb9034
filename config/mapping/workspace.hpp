// A model while it is being read, and the steps that read it. Each step reports what it finds and carries on.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "attune/model.hpp"
#include "config/expressions/binder.hpp"
#include "config/files/findings.hpp"
#include "config/files/xml.hpp"

namespace attune::detail {

inline constexpr std::size_t max_attributes = 2000;  // of one class, and likewise its relationships and indices
inline constexpr std::size_t max_ancestors = 32;

struct Declaration {
  const Element* root = nullptr;
  std::optional<std::size_t> position;  // among the classes, if it is one
};

using Names = std::set<std::string, std::less<>>;

struct Workspace {
  Findings findings;
  std::map<std::string, Declaration, std::less<>> declarations;  // by ClassName
  std::vector<const Element*> roots;                             // of each class
  std::vector<Class> classes;
  std::vector<std::size_t> parents_first;  // the classes that could be read
  // These have been reported already, so a reference to one gets no further message.
  Names damaged_classes;
  Names damaged_attributes;
  Names sequence_factories;

  void declare(const Element& root);
  // The declaration of a name, bare or with a package, if its root is one of `kinds`. Reports any other.
  const Declaration* find(std::string_view name, std::initializer_list<std::string_view> kinds, const Location& at);
  // The value of an attribute that has to be a Java identifier.
  std::string name_in(const Element& element, std::string_view attribute = "name");
};

// attributes.cpp
Attribute typed_as(const Element& element, std::string name, Type otherwise = Type::int32);
void read_time_options(const Element& element, Attribute& attribute, ColumnZone zone = ColumnZone::runtime);
// Adds an <Attribute> or a <Mapping>, or puts it in the place of the inherited attribute of its name.
void add_attribute(Workspace& work, Class& mapped, const Element& element, Attribute named);
void add_source(Workspace& work, Class& mapped, const Element& element);
// embedded_values.cpp
void add_embedded_value(Workspace& work, Class& mapped, const Element& element);
// axes.cpp
void add_axes(Workspace& work, Class& mapped, const Element& root);
// inheritance.cpp
const Class* stored_ancestor(const Workspace& work, const Class& mapped);  // the nearest that has a table, or null
void link_parents(Workspace& work);
void inherit(Workspace& work, Class& mapped, const Element& root);
void check_hierarchy(Workspace& work, Class& mapped, const Element& root);
// classes.cpp
void read_classes(Workspace& work);
// relationships.cpp
void read_relationships(Workspace& work);
// hidden_parts.cpp. Both come after the relationships.
void read_default_filters(Workspace& work);
void check_lazy_attributes(Workspace& work);
// join_tree.cpp. Fills in the hops and the owner's filter. There are no hops after an error.
void read_joins(Workspace& work, const Class& owner, const Class& target, const Element& element,
                std::span<DeclaredParameter> parameters, Relationship& relationship);

}  // namespace attune::detail
