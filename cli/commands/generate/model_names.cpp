#include "cli/commands/generate/model_names.hpp"

#include <absl/strings/str_join.h>

#include <algorithm>
#include <utility>

#include "cli/commands/generate/cpp_types.hpp"

namespace attune::cli {
namespace {

using Levels = std::vector<std::string>;

Levels levels_of(const Class& mapped, const std::string& only_space) {
  const Levels levels = namespace_levels(only_space.empty() ? mapped.package : only_space);
  return levels.empty() ? Levels{"generated"} : levels;
}

// The namespace that the classes share, or else the first one's.
Levels levels_of_model(const Model& model, const std::string& only_space) {
  std::vector<Levels> all;
  for (const Class& mapped : model.classes()) {
    all.push_back(levels_of(mapped, only_space));
  }
  Levels shared = all.front();
  for (const Levels& levels : all) {
    shared.erase(std::ranges::mismatch(shared, levels).in1, shared.end());
  }
  if (shared.empty()) {
    shared = all.front();
  }
  // The function model() cannot stand beside a namespace of that name, so it goes inside.
  const auto has_model_level = [&](const Levels& levels) {
    return levels.size() > shared.size() && std::equal(shared.begin(), shared.end(), levels.begin()) &&
           levels[shared.size()] == "model";
  };
  while (std::ranges::any_of(all, has_model_level)) {
    shared.emplace_back("model");
  }
  return shared;
}

template <class Member>
void name_new_members(const std::vector<Member>& members, std::vector<std::string>& names, NameScope& scope) {
  for (std::size_t index = names.size(); index < members.size(); ++index) {
    names.push_back(scope.claim(snake_case(members[index].name)));
  }
}

void add_struct_member(ValueStruct& owner, const std::string& mapped_name, const std::string& type, bool nullable) {
  const auto found = std::ranges::find(owner.members, mapped_name, &ValueStruct::Member::mapped_name);
  if (found == owner.members.end()) {
    owner.members.push_back({mapped_name, owner.scope.claim(snake_case(mapped_name)), type, nullable});
  } else {
    found->nullable = found->nullable || nullable;
  }
}

}  // namespace

bool lies_within(const ValuePath& path, const EmbeddedValue& value) {
  return path.size() > value.path.size() && std::equal(value.path.begin(), value.path.end(), path.begin());
}

ModelNames::ModelNames(const Model& model, const std::string& only_space)
    : model_(model), space_(absl::StrJoin(levels_of_model(model, only_space), "::")), classes_(model.classes().size()) {
  for (const Class& mapped : model.classes()) {
    classes_[mapped.index].space = absl::StrJoin(levels_of(mapped, only_space), "::");
    classes_[mapped.index].object = types_.claim(identifier(mapped.name));
  }
  for (const Class& mapped : model.classes()) {
    for (const Attribute& attribute : mapped.attributes) {
      add_enum(mapped, attribute);
    }
    for (const EmbeddedValue& value : mapped.embedded_values) {
      add_value_struct(mapped, value);
    }
  }
  order_value_structs();
  for (const Class& mapped : model.classes()) {
    ClassNames& names = classes_[mapped.index];
    names.data = types_.claim(identifier(mapped.name) + "Data");
    names.finder = types_.claim(identifier(mapped.name) + "Finder");
    names.editor = types_.claim(identifier(mapped.name) + "Editor");
    if (!mapped.parent) {
      for (const Class* member : model.with_descendants(mapped)) {
        name_members(*member);
      }
    }
  }
}

void ModelNames::name_members(const Class& mapped) {
  ClassNames& names = classes_[mapped.index];
  if (mapped.parent) {
    const ClassNames& inherited = classes_[*mapped.parent];
    names.attributes = inherited.attributes;
    names.axes = inherited.axes;
    names.relationships = inherited.relationships;
    names.embedded_values = inherited.embedded_values;
    names.members = inherited.members;
  } else {
    for (const char* own : {"as", "dates", "is", "object", "provenance", "row"}) {
      names.members.claim(own);
    }
  }
  name_new_members(mapped.attributes, names.attributes, names.members);
  name_new_members(mapped.relationships, names.relationships, names.members);
  name_new_members(mapped.axes, names.axes, names.members);
  for (const EmbeddedValue& value : mapped.embedded_values) {
    if (!names.embedded_values.contains(value.path)) {
      names.embedded_values[value.path] = names.members.claim(snake_case(absl::StrJoin(value.path, " ")));
    }
  }
}

void ModelNames::add_value_struct(const Class& mapped, const EmbeddedValue& value) {
  const auto is_member = [&](const ValuePath& path) {
    return lies_within(path, value) && path.size() == value.path.size() + 1;
  };
  for (const EmbeddedValue& inner : mapped.embedded_values) {
    if (is_member(inner.path)) {
      add_value_struct(mapped, inner);
    }
  }
  auto made = std::ranges::find(structs_, value.type, &ValueStruct::mapped_name);
  if (made == structs_.end()) {
    made = structs_.insert(made, {value.type, types_.claim(identifier(value.type)), {}, {}});
  }
  for (const Attribute& attribute : mapped.attributes) {
    if (is_member(attribute.embedded_path)) {
      add_struct_member(*made, attribute.embedded_path.back(), plain_type(*this, attribute),
                        can_be_left_out(attribute));
    }
  }
  for (const EmbeddedValue& inner : mapped.embedded_values) {
    if (is_member(inner.path)) {
      add_struct_member(*made, inner.path.back(), value_struct(inner.type).name, false);
    }
  }
}

void ModelNames::add_enum(const Class& mapped, const Attribute& attribute) {
  if (attribute.form != Form::enumeration) {
    return;
  }
  const auto known =
      std::ranges::find(enums_, attribute.enum_name, [](const EnumNames& made) { return made.attribute->enum_name; });
  if (known == enums_.end()) {
    EnumNames& made = enums_.emplace_back(EnumNames{&attribute, types_.claim(identifier(attribute.enum_name))});
    NameScope scope;
    for (const Enumerator& enumerator : attribute.enumerators) {
      made.enumerators.push_back(scope.claim(snake_case(enumerator.name)));
    }
    return;
  }
  const auto are_same = [](const Enumerator& left, const Enumerator& right) {
    return left.name == right.name && left.value == right.value;
  };
  if (known->attribute->type != attribute.type ||
      !std::ranges::equal(known->attribute->enumerators, attribute.enumerators, are_same)) {
    throw Invalid(to_text(Problem{attribute.location, mapped.name + "." + attribute.name + " gives the enum " +
                                                          attribute.enum_name + " another type or other values than " +
                                                          to_text(known->attribute->location)}));
  }
}

std::string ModelNames::enum_type(const std::string& mapped_name) const {
  return "::" + space_ + "::" + std::ranges::find(enums_, mapped_name, [](const EnumNames& made) {
                                  return made.attribute->enum_name;
                                })->name;
}

void ModelNames::order_value_structs() {
  for (auto place = structs_.begin(); place != structs_.end(); ++place) {
    const auto is_pending = [&](const ValueStruct::Member& member) {
      return std::ranges::find(place, structs_.end(), member.type, &ValueStruct::name) != structs_.end();
    };
    const auto ready = std::find_if(place, structs_.end(), [&](const ValueStruct& candidate) {
      return std::ranges::none_of(candidate.members, is_pending);
    });
    if (ready == structs_.end()) {
      throw Invalid("the embedded value " + place->mapped_name + " contains itself, which a C++ struct cannot");
    }
    std::rotate(place, ready, ready + 1);
  }
}

const ValueStruct& ModelNames::value_struct(const std::string& mapped_name) const {
  return *std::ranges::find(structs_, mapped_name, &ValueStruct::mapped_name);
}

std::string ModelNames::object_type(std::size_t class_index) const {
  return classes_[class_index].qualified(classes_[class_index].object);
}

std::string ModelNames::value_struct_type(const EmbeddedValue& value) const {
  return "::" + space_ + "::" + value_struct(value.type).name;
}

std::string ModelNames::member_access(const Class& mapped, const Attribute& attribute, std::size_t depth) const {
  const ValuePath& path = attribute.embedded_path;
  std::string access;
  for (auto member = path.begin() + static_cast<std::ptrdiff_t>(depth); member != path.end(); ++member) {
    const auto holder =
        std::ranges::find(mapped.embedded_values, ValuePath(path.begin(), member), &EmbeddedValue::path);
    const auto& members = value_struct(holder->type).members;
    access += "." + std::ranges::find(members, *member, &ValueStruct::Member::mapped_name)->name;
  }
  return access;
}

}  // namespace attune::cli
