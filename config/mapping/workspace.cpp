#include "config/mapping/workspace.hpp"

#include <algorithm>

#include "core/model/suggest.hpp"

namespace attune::detail {

void Workspace::declare(const Element& root) {
  const std::string name = root.child_text("ClassName");
  if (name.empty()) {
    return;
  }
  const Location& at = root.child("ClassName")->location;
  if (!is_identifier(name)) {
    findings.error(at, "the class name {} is not an identifier", cited(name));
  }
  const auto [place, added] = declarations.try_emplace(name, Declaration{&root});
  if (!added) {
    findings.error(at, "{} is also declared at {}; packages do not separate names", name,
                   to_text(place->second.root->location));
  } else if (root.name == "MithraObject" || root.name == "MithraPureObject") {
    place->second.position = classes.size();
    roots.push_back(&root);
    classes.push_back({.name = name, .location = root.location, .index = classes.size()});
  } else if (root.name == "MithraTempObject") {
    findings.warn(root.location, "the temporary object {} is left out; filter with `in`, which takes tuples", name);
  }
}

const Declaration* Workspace::find(std::string_view name, std::initializer_list<std::string_view> kinds,
                                   const Location& at) {
  name = name.substr(name.rfind('.') + 1);
  if (name.empty() || damaged_classes.contains(name)) {
    return nullptr;
  }
  const auto fits = [&](const Declaration& each) { return std::ranges::find(kinds, each.root->name) != kinds.end(); };
  const auto found = declarations.find(name);
  if (found != declarations.end()) {
    if (fits(found->second)) {
      return &found->second;
    }
    findings.error(at, "{} is a <{}>, where a <{}> is needed", name, found->second.root->name, *kinds.begin());
    return nullptr;
  }
  std::vector<std::string_view> names;
  for (const auto& [known, declaration] : declarations) {
    if (fits(declaration)) {
      names.emplace_back(known);
    }
  }
  findings.error(at, "no class list has {}{}", cited(name), did_you_mean(name, names));
  return nullptr;
}

std::string Workspace::name_in(const Element& element, std::string_view attribute) {
  std::string name = element.text(attribute);
  if (!name.empty() && !is_identifier(name)) {
    findings.error(element.location_of(attribute), "the name {} is not an identifier", cited(name));
  }
  return name;
}

}  // namespace attune::detail
