// Compares rows, and makes changed copies of them.
#pragma once

#include <absl/container/inlined_vector.h>

#include <span>
#include <string>

#include "attune/model.hpp"
#include "attune/transaction.hpp"

namespace attune::detail {

using RowViews = absl::InlinedVector<ValueView, 16>;
using KeyViews = absl::InlinedVector<ValueView, 4>;

RowViews views_of(const Class& mapped, const Row& row);
KeyViews identity_views(const Class& mapped, const Row& row);
inline Timestamp time_of(const Class& mapped, const Row& row, std::size_t attribute) {
  return row.get(mapped.attributes[attribute].field).get<Timestamp>();
}

Row with_values(const Model& model, const Row& row, std::span<const NewValue> values);
bool has_values(const Row& row, std::span<const NewValue> values);
bool differs(const Attribute& attribute, const Row& left, const Row& right);
bool same_row(const Model& model, const Row& left, const Row& right);      // but for the source, and what is unread
bool same_content(const Model& model, const Row& left, const Row& right);  // nor the dates

std::string describe_row(const Model& model, const Row& row);  // "Account(id=7)"
std::string describe_key(const Class& mapped, KeyView identity);

}  // namespace attune::detail
