#include <absl/strings/ascii.h>

#include <algorithm>

#include "config/mapping/workspace.hpp"
#include "core/model/suggest.hpp"

namespace attune::detail {
namespace {

using Path = std::vector<std::string>;

Path extended(Path path, const std::string& step) {
  path.push_back(step);
  return path;
}

std::string camel_case(const Path& path) {
  std::string name;
  for (std::string step : path) {
    if (!name.empty() && !step.empty()) {
      step.front() = absl::ascii_toupper(static_cast<unsigned char>(step.front()));
    }
    name += step;
  }
  return name;
}

// The child of an embedded type that `use` names in its attribute `by`.
const Element* member_of(Workspace& work, const Element& type, std::string_view kind, const Element& use,
                         std::string_view by) {
  std::vector<std::string_view> names;
  for (const Element* member : type.all(kind)) {
    if (const XmlAttribute* name = member->find("name")) {
      if (name->value == use.text(by)) {
        return member;
      }
      names.emplace_back(name->value);
    }
  }
  if (use.has(by)) {
    work.findings.error(use.location_of(by), "{} has no <{}> named {}{}", type.child_text("ClassName"), kind,
                        cited(use.text(by)), did_you_mean(use.text(by), names));
  }
  return nullptr;
}

void warn_of_options(Workspace& work, const Element& member) {
  for (const XmlAttribute& option : member.attributes) {
    if (option.name != "name" && option.name != "javaType" && !option.reported) {
      work.findings.warn(member.location_of(option.name),
                         "{} has no effect in an embedded type; put it on each <Mapping> of {}", option.name,
                         member.text("name"));
    }
  }
}

void embed(Workspace& work, Class& mapped, const Element& use, const Element& typed, const Path& path) {
  if (typed.text("type").empty()) {
    work.findings.error(typed.location, "<EmbeddedValue> needs a value for type");
  }
  const Declaration* type = work.find(typed.text("type"), {"MithraEmbeddedValueObject"}, typed.location_of("type"));
  if (type == nullptr) {
    return;
  }
  const std::string type_name = type->root->child_text("ClassName");
  const auto earlier = std::ranges::find(mapped.embedded_values, path, &EmbeddedValue::path);
  if (earlier == mapped.embedded_values.end()) {
    mapped.embedded_values.push_back({path, type_name});
  } else if (earlier->type != type_name) {
    work.findings.error(use.location, "{} already has an embedded value {}, of the type {}", mapped.name, path.back(),
                        earlier->type);
    return;
  }
  for (const Element* mapping : use.all("Mapping")) {
    if (const Element* member = member_of(work, *type->root, "Attribute", *mapping, "attribute")) {
      warn_of_options(work, *member);
      const Path whole = extended(path, work.name_in(*member));
      const std::string underlying = work.name_in(*mapping, "underlyingAttribute");
      Attribute attribute = typed_as(*member, underlying.empty() ? camel_case(whole) : underlying);
      attribute.embedded_path = whole;
      add_attribute(work, mapped, *mapping, std::move(attribute));
    }
  }
  for (const Element* nested : use.all("EmbeddedValue")) {
    if (const Element* member = member_of(work, *type->root, "EmbeddedValue", *nested, "name")) {
      embed(work, mapped, *nested, *member, extended(path, work.name_in(*member)));
    }
  }
  for (const Element* relationship : type->root->all("Relationship")) {
    work.findings.warn(relationship->location,
                       "the relationship {} of an embedded value is left out; declare it in the class that embeds it",
                       relationship->text("name"));
  }
}

}  // namespace

void add_embedded_value(Workspace& work, Class& mapped, const Element& element) {
  embed(work, mapped, element, element, {work.name_in(element)});
}

}  // namespace attune::detail
