#include "core/temporal/row_values.hpp"

#include <algorithm>
#include <vector>

namespace attune::detail {

RowViews views_of(const Class& mapped, const Row& row) {
  RowViews views;
  for (const Attribute& attribute : mapped.attributes) {
    views.push_back(row.get(attribute.field));
  }
  return views;
}

KeyViews identity_views(const Class& mapped, const Row& row) {
  KeyViews views;
  for (const std::size_t index : mapped.identity) {
    views.push_back(row.get(mapped.attributes[index].field));
  }
  return views;
}

Row with_values(const Model& model, const Row& row, std::span<const NewValue> values) {
  const Class& mapped = model.class_of(row);
  RowViews views = views_of(mapped, row);
  for (const NewValue& value : values) {
    views[value.attribute->index] = value.value.view();
  }
  return make_row(mapped, views, row.verbatim() ? Row::Fidelity::verbatim : Row::Fidelity::adjusted);
}

bool has_values(const Row& row, std::span<const NewValue> values) {
  return std::ranges::all_of(values,
                             [&](const NewValue& value) { return same(row.get(value.attribute->field), value.value); });
}

bool differs(const Attribute& attribute, const Row& left, const Row& right) {
  return !same(left.get(attribute.field), right.get(attribute.field));
}

bool same_row(const Model& model, const Row& left, const Row& right) {
  return left.class_index() == right.class_index() &&
         std::ranges::none_of(model.class_of(left).attributes, [&](const Attribute& attribute) {
           return attribute.role != Attribute::Role::source && differs(attribute, left, right) &&
                  !is_unread(attribute, left.get(attribute.field)) && !is_unread(attribute, right.get(attribute.field));
         });
}

bool same_content(const Model& model, const Row& left, const Row& right) {
  return left.class_index() == right.class_index() &&
         std::ranges::none_of(model.class_of(left).attributes, [&](const Attribute& attribute) {
           return attribute.role == Attribute::Role::plain && differs(attribute, left, right);
         });
}

std::string describe_row(const Model& model, const Row& row) {
  const Class& mapped = model.class_of(row);
  return describe_identity(mapped, identity_of(mapped, row));
}

std::string describe_key(const Class& mapped, KeyView identity) {
  return describe_identity(mapped, std::vector<Value>(identity.begin(), identity.end()));
}

}  // namespace attune::detail
