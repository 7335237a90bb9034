#include <algorithm>

#include "config/mapping/workspace.hpp"

namespace attune::detail {
namespace {

// The interfaces that a class names, and those that they extend.
std::vector<const Element*> interfaces_of(Workspace& work, const Element& root) {
  std::vector<const Element*> found;
  const auto add = [&](const Element& naming, std::string_view kind) {
    for (const Element* element : naming.all(kind)) {
      const Declaration* named = work.find(tidied(element->body), {"MithraInterface"}, element->location);
      if (named != nullptr && std::ranges::find(found, named->root) == found.end()) {
        found.push_back(named->root);
      }
    }
  };
  add(root, "MithraInterface");
  for (std::size_t next = 0; next < found.size();) {
    add(*found[next++], "SuperInterface");
  }
  return found;
}

bool has_member(const Workspace& work, const Class& mapped, const Element& member) {
  const std::string name = member.text("name");
  if (member.name == "Relationship") {
    return mapped.find_relationship(name) != nullptr || work.damaged_relationships.contains(name);
  }
  if (member.name == "AsOfAttribute") {
    return std::ranges::find(mapped.axes, name, &Axis::name) != mapped.axes.end();
  }
  const Attribute* attribute = mapped.find_attribute(name);
  return (attribute != nullptr && attribute->type == type_in(member).value_or(attribute->type)) ||
         work.damaged_attributes.contains(name);
}

}  // namespace

void check_interfaces(Workspace& work) {
  for (const std::size_t index : work.parents_first) {
    const Class& mapped = work.classes[index];
    for (const Element* interface : interfaces_of(work, *work.roots[index])) {
      for (const Element& member : interface->children) {
        if (member.has("name") && !has_member(work, mapped, member)) {
          work.findings.error(work.roots[index]->child("MithraInterface")->location,
                              "{} lacks the {} {} that the interface {} declares at {}", mapped.name,
                              member.text("javaType", member.name), member.text("name"),
                              interface->child_text("ClassName"), to_text(member.location));
        }
      }
    }
  }
}

}  // namespace attune::detail
