#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "config/files/characters.hpp"
#include "config/mapping/attribute_types.hpp"
#include "config/mapping/workspace.hpp"

namespace attune::detail {
namespace {

void read_heading(Workspace& work, Class& mapped, const Element& root) {
  mapped.package = root.child_text("PackageName");
  const std::vector<std::string> parts = absl::StrSplit(mapped.package, '.');
  if (!mapped.package.empty() && !std::ranges::all_of(parts, is_identifier)) {
    work.findings.error(root.child("PackageName")->location, "the package {} is not identifiers joined by dots",
                        cited(mapped.package));
  }
  mapped.transactional = root.text("objectType") == "transactional";
  mapped.pure = root.name == "MithraPureObject";
  mapped.drafts = root.flag("drafts", mapped.parent && work.classes[*mapped.parent].drafts);
  mapped.foreign_keys = !root.flag("disableForeignKeys");
  if (root.has("initializePrimitivesToNull") && !root.find("initializePrimitivesToNull")->reported &&
      !root.flag("initializePrimitivesToNull")) {
    work.findings.warn(
        root.location_of("initializePrimitivesToNull"),
        "the nullable attributes of a new {} start as null all the same; set those that should be 0 or false",
        mapped.name);
  }
  if (root.flag("drafts") && !mapped.transactional) {
    work.findings.error(root.location_of("drafts"), "drafts need objectType=\"transactional\"");
  }
  for (const Element* implemented : root.all("MithraInterface")) {  // which has no effect but in Java
    const std::string name = tidied(implemented->body);
    if (const auto found = work.declarations.find(name.substr(name.rfind('.') + 1));
        found == work.declarations.end() || found->second.root->name != "MithraInterface") {
      work.findings.warn(implemented->location, "no class list has the interface {}, which is without effect",
                         cited(name));
    }
  }
  if (const Element* listener = root.child("UpdateListener")) {
    work.findings.warn(listener->location,
                       "the update listener of {} is Java, and is not called; use a hook, or Database::subscribe",
                       mapped.name);
  }
  if (const Element* director = root.child("DatedTransactionalTemporalDirector")) {
    work.findings.warn(director->location,
                       "the temporal director of {} is Java, so edits follow the standard rules "
                       "instead; spell out any others as edits in a transaction",
                       mapped.name);
  }
}

void read_cpp_methods(Workspace& work, Class& mapped, const Element& root) {
  mapped.cpp_methods = root.text("cppMethods");
  mapped.cpp_header = root.text("cppHeader");
  if (!is_cpp_type_name(mapped.cpp_methods) || !is_plain_path(mapped.cpp_header) ||
      mapped.cpp_methods.empty() != mapped.cpp_header.empty()) {
    work.findings.error(root.location,
                        "{} needs both cppMethods, the name of a C++ class template, and cppHeader, its plain path",
                        mapped.name);
  }
}

void read_table_options(Workspace& work, Class& mapped, const Element& root) {
  mapped.sql_for = root.text("sqlFor", mapped.parent ? work.classes[*mapped.parent].sql_for : "");
  mapped.base_tables = comma_list(root.text("baseTables"));
  for (const Element* check : root.all("Check")) {
    mapped.checks.push_back({check->text("name"), std::string(without_blanks(check->body)), check->location});
    if (mapped.checks.back().condition.empty()) {
      work.findings.error(check->location, "<Check> needs a condition in SQL");
    }
  }
  mapped.keyless = root.flag("keyless");
  if (mapped.keyless &&
      (mapped.transactional || mapped.is_dated() || mapped.parent || root.has("superClassType") ||
       std::ranges::count(mapped.attributes, true, &Attribute::key) > (mapped.stores_source() ? 1 : 0))) {
    work.findings.error(root.location_of("keyless"),
                        "a keyless class is read-only, and has no primaryKey, as-of attribute or hierarchy");
  }
  for (Attribute& attribute : mapped.attributes) {
    attribute.key = attribute.key || (mapped.keyless && attribute.role == Attribute::Role::plain);
  }
}

void read_members(Workspace& work, Class& mapped, const Element& root) {
  const Element* source = root.child("SourceAttribute");
  if (source != nullptr && source->has("columnName")) {
    add_source(work, mapped, *std::exchange(source, nullptr));
  }
  for (const Element& child : root.children) {
    if (child.name == "EmbeddedValue") {
      add_embedded_value(work, mapped, child);
    } else if (child.name == "Attribute") {
      if (type_named_in(child) == nullptr) {
        work.damaged_attributes.insert(child.text("name"));
      }
      add_attribute(work, mapped, child, typed_as(child, work.name_in(child)));
    }
  }
  add_axes(work, mapped, root);
  if (source != nullptr) {
    add_source(work, mapped, *source);
  }
  if (mapped.attributes.size() > max_attributes) {
    work.findings.error(root.location, "{} has more than {} attributes", mapped.name, max_attributes);
  }
}

std::string_view column_option(const Attribute& attribute) {
  if (attribute.role == Attribute::Role::plain) {
    return "columnName";
  }
  return attribute.role == Attribute::Role::from ? "fromColumnName" : "toColumnName";
}

void check_names(Workspace& work, const Class& mapped) {
  std::map<std::string_view, const Location*> names;
  std::map<std::string, std::string_view> columns;
  for (const Axis& axis : mapped.axes) {
    names.emplace(axis.name, &axis.location);
  }
  for (const Attribute& attribute : mapped.attributes) {
    if (const auto [first, added] = names.emplace(attribute.name, &attribute.location); !added) {
      work.findings.error(attribute.location, "the name {} is already taken, at {}", cited(attribute.name),
                          to_text(*first->second));
    } else if (attribute.column.empty()) {
      if (!mapped.is_abstract() && attribute.role != Attribute::Role::source) {
        work.findings.error(attribute.location, "{}.{} needs a {}", mapped.name, attribute.name,
                            column_option(attribute));
      }
    } else if (const auto [owner, fresh] = columns.emplace(absl::AsciiStrToUpper(attribute.column), attribute.name);
               !fresh) {
      work.findings.error(attribute.location, "{} has the same column as {}: {}", attribute.name, owner->second,
                          cited(attribute.column));
    }
  }
}

// What an attribute's options need of its class.
void check_roles(Workspace& work, Class& mapped) {
  std::size_t versions = 0;
  std::size_t identities = 0;
  for (const Attribute& attribute : mapped.attributes) {
    const auto refuse_if = [&](bool broken, std::string_view rule) {
      if (broken) {
        work.findings.error(attribute.location, "{}.{}: {}", mapped.name, attribute.name, rule);
      }
    };
    const bool identity = attribute.generation.strategy == KeyStrategy::identity;
    refuse_if(attribute.mutable_key && mapped.is_dated(), "a dated class cannot have a mutablePrimaryKey");
    refuse_if(attribute.mutable_key && !mapped.transactional && !mapped.is_abstract(),
              "a read-only class cannot have a mutablePrimaryKey");
    refuse_if(identity && mapped.is_dated(), "a dated class cannot have an identity column");
    refuse_if((attribute.sql.has_default || attribute.sql.computed) && mapped.is_dated() && mapped.transactional,
              "a dated class cannot leave values to the database, since each version is written whole");
    refuse_if(attribute.sql.computed && mapped.drafts, "a class with drafts cannot have a computed column");
    refuse_if(attribute.sql.computed && attribute.key && mapped.transactional, "a key cannot be computed");
    refuse_if(identity && ++identities > 1, "a class has only one identity column");
    refuse_if(attribute.version && ++versions > 1, "only one attribute can have useForOptimisticLocking");
    refuse_if(attribute.in_place && mapped.is_dated() && mapped.processing_axis() == nullptr,
              "inPlaceUpdate in a dated class needs a processing date");
    if (attribute.key) {
      mapped.key.push_back(attribute.index);
    }
  }
  if (mapped.key.empty() && !mapped.is_abstract()) {
    work.findings.error(mapped.location, "{} needs an attribute with primaryKey=\"true\"", mapped.name);
  }
}

void add_index(Workspace& work, Class& mapped, const Element& element) {
  Index index{.name = element.text("name"), .unique = element.flag("unique"), .location = element.location};
  if (mapped.is_abstract()) {
    work.findings.error(element.location, "{} has no table to index; put the index in its subclasses", mapped.name);
  }
  if (std::ranges::find(mapped.indices, index.name, &Index::name) != mapped.indices.end()) {
    work.findings.error(element.location, "{} has another index named {}", mapped.name, cited(index.name));
  }
  if (mapped.stores_source()) {
    index.attributes.push_back(*mapped.source);
  }
  bool only_source = true;
  for (const std::string& name : comma_list(element.body)) {
    const Attribute* attribute = mapped.find_attribute(name);
    if (attribute != nullptr && attribute->index == mapped.source) {
      continue;  // every index is within one source anyway
    }
    only_source = false;
    if (std::ranges::find(mapped.axes, name, &Axis::name) != mapped.axes.end() ||
        (attribute != nullptr && attribute->role != Attribute::Role::plain)) {
      work.findings.error(element.location, "an index cannot name {}: the as-of columns are added to every index",
                          name);
    } else if (attribute == nullptr) {
      work.findings.error(element.location, "{}", no_such_member(mapped, "attribute", name));
    } else if (std::ranges::find(index.attributes, attribute->index) == index.attributes.end()) {
      index.attributes.push_back(attribute->index);
    }
  }
  if (only_source && !mapped.stores_source()) {
    work.findings.error(element.location, "the index {} names no column", cited(index.name));
  }
  mapped.indices.push_back(std::move(index));
}

}  // namespace

void read_classes(Workspace& work) {
  link_parents(work);
  for (const std::size_t index : work.parents_first) {
    Class& mapped = work.classes[index];
    const Element& root = *work.roots[index];
    read_heading(work, mapped, root);
    read_cpp_methods(work, mapped, root);
    inherit(work, mapped, root);
    read_members(work, mapped, root);
    read_table_options(work, mapped, root);
    check_hierarchy(work, mapped, root);
    check_names(work, mapped);
    check_roles(work, mapped);
    for (const Element* element : root.all("Index")) {
      if (mapped.indices.size() == max_attributes) {
        work.findings.error(element->location, "{} has more than {} indices", mapped.name, max_attributes);
        break;
      }
      add_index(work, mapped, *element);
    }
  }
}

}  // namespace attune::detail
