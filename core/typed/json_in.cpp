#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/typed/json.hpp"
#include "core/json/json_values.hpp"
#include "core/model/forms.hpp"

namespace attune::typed {
namespace {

using detail::Json;

// Whether an insert fills the attribute in. `through` is the relationship that the object is a dependent in, if any.
bool is_filled_in(const Attribute& attribute, const Relationship* through) {
  if (detail::is_made_if_left_out(attribute) || attribute.role == Attribute::Role::from ||
      attribute.role == Attribute::Role::to) {
    return true;
  }
  return through != nullptr && (attribute.role == Attribute::Role::source || through->position == attribute.index ||
                                std::ranges::any_of(through->hops.front().joins, [&](const Join& join) {
                                  return !join.far.is_axis && join.far.index == attribute.index;
                                }));
}

void expect_json(bool holds, const Json& json, std::string_view subject, std::string_view kind) {
  if (!holds) {
    throw Invalid(
        fmt::format("{} needs a JSON {}, not {}", subject, kind, json.is_binary() ? "number" : json.type_name()));
  }
}

// The subclass that the object's discriminator names, if it gives one.
const Class& class_named_in(const Model& model, const Class& declared, const Json& object) {
  if (!declared.discriminator || !object.contains(declared.attributes[*declared.discriminator].name)) {
    return model[declared.index];
  }
  const Attribute& attribute = declared.attributes[*declared.discriminator];
  const Value given = detail::value_from_json(object.at(attribute.name), declared, attribute);
  for (const Class* candidate : model.with_descendants(declared)) {
    if (same(candidate->discriminator_value, given)) {
      return *candidate;
    }
  }
  throw Invalid(
      fmt::format("{}.{}: no subclass has the value '{:.80}'", declared.name, attribute.name, to_text(given)));
}

class RecordParser {
 public:
  RecordParser(const Model& model, std::string_view text) : model_(model), budget_(text.size()) {}

  Record record(const Class& declared, const Json& object, const Relationship* through) {
    expect_json(object.is_object(), object, declared.name, "object");
    Record made = start_record(class_named_in(model_, declared, object), nullptr);
    budget_.take(*made.mapped);
    apply(made, object, through);
    return made;
  }

  std::vector<Record> records(const Class& declared, const Json& list, const Relationship* through) {
    expect_json(list.is_array(), list, "a list of " + declared.name, "array");
    std::vector<Record> made;
    made.reserve(list.size());
    for (const Json& object : list) {
      made.push_back(record(declared, object, through));
    }
    return made;
  }

  // Attributes go first, since dependents take their keys from them.
  void apply(Record& target, const Json& object, const Relationship* through) {
    const Class& mapped = *target.mapped;
    for (const auto& [name, json] : object.items()) {
      if (mapped.find_relationship(name) == nullptr) {
        set_attribute(target, mapped.attribute(name), json);
      }
    }
    for (const Attribute& attribute : mapped.attributes) {
      if (target.values[attribute.index].is_null() && !attribute.nullable && !is_filled_in(attribute, through)) {
        throw Invalid(fmt::format("{}.{} needs a value", mapped.name, attribute.name));
      }
    }
    for (std::size_t index = 0; index < mapped.relationships.size(); ++index) {
      if (const auto given = object.find(mapped.relationships[index].name); given != object.end()) {
        set_dependents(target, index, dependents(mapped, mapped.relationships[index], *given));
      }
    }
  }

 private:
  static void set_attribute(Record& target, const Attribute& attribute, const Json& json) {
    const Value value = detail::value_from_json(json, *target.mapped, attribute);
    target.values[attribute.index] = value.is_null() ? value : fit(*target.mapped, attribute, value);
    if (value.is_null()) {
      target.nulls.push_back(attribute.index);
    }
  }

  std::vector<Record> dependents(const Class& owner, const Relationship& relationship, const Json& json) {
    if (!relationship.dependent) {
      throw Invalid(fmt::format("{}.{} is not a dependent relationship, so its objects cannot be given here",
                                owner.name, relationship.name));
    }
    const Class& target = model_[relationship.target()];
    if (relationship.to_many()) {
      return records(target, json, &relationship);
    }
    return json.is_null() ? std::vector<Record>() : std::vector{record(target, json, &relationship)};
  }

  const Model& model_;
  detail::RecordBudget budget_;
};

}  // namespace

Record record_from_json(const Model& model, const Class& mapped, std::string_view text) {
  return RecordParser(model, text).record(mapped, detail::parse_json(text, detail::most_values_in(text)), nullptr);
}

std::vector<Record> records_from_json(const Model& model, const Class& mapped, std::string_view text) {
  return RecordParser(model, text).records(mapped, detail::parse_json(text, detail::most_values_in(text)), nullptr);
}

void update_record_from_json(const Model& model, Record& record, std::string_view text) {
  const Class& mapped = *record.mapped;
  const Json object = detail::parse_json(text, detail::most_values_in(text));
  expect_json(object.is_object(), object, mapped.name, "object");
  const std::vector<Value> before = record.values;
  RecordParser(model, text).apply(record, object, nullptr);
  for (const Attribute& attribute : mapped.attributes) {
    const bool fixed = attribute.key || mapped.source == attribute.index || mapped.discriminator == attribute.index;
    if (fixed && !same(before[attribute.index], record.values[attribute.index])) {
      throw Invalid(fmt::format("{}.{} identifies the object, so it cannot change", mapped.name, attribute.name));
    }
  }
}

}  // namespace attune::typed
