#include "core/cache/keys.hpp"

#include <algorithm>

namespace attune::detail {

Views values_at(const Class& mapped, const RowData* row, std::span<const std::size_t> attributes) {
  const RowView view(row);
  Views values;
  for (const std::size_t attribute : attributes) {
    values.push_back(view->get(mapped.attributes[attribute].field));
  }
  return values;
}

std::uint64_t hash_row(const Class& mapped, const RowData* row, std::span<const std::size_t> attributes) {
  return hash_values(attributes, values_at(mapped, row, attributes));
}

bool has_values(const Class& mapped, const RowData* row, std::span<const std::size_t> attributes,
                std::span<const ValueView> values) {
  const RowView view(row);
  for (std::size_t i = 0; i < attributes.size(); ++i) {
    if (!same_value(view->get(mapped.attributes[attributes[i]].field), values[i])) {
      return false;
    }
  }
  return true;
}

bool is_of_type(const ValueView& value, Type type) {
  switch (type) {
    case Type::boolean:
      return value.get_if<bool>() != nullptr;
    case Type::float32:
    case Type::float64:
      return value.get_if<double>() != nullptr;
    case Type::decimal:
      return value.get_if<Decimal>() != nullptr;
    case Type::character:
    case Type::string:
      return value.get_if<std::string_view>() != nullptr;
    case Type::date:
      return value.get_if<Date>() != nullptr;
    case Type::time:
      return value.get_if<TimeOfDay>() != nullptr;
    case Type::timestamp:
      return value.get_if<Timestamp>() != nullptr;
    case Type::bytes:
      return value.get_if<BytesView>() != nullptr;
    default:
      return value.get_if<std::int64_t>() != nullptr;
  }
}

bool same_contents(const Model& model, const Row& left, const Row& right) {
  return left.class_index() == right.class_index() &&
         std::ranges::all_of(model.class_of(left).attributes, [&](const Attribute& attribute) {
           return same(left.get(attribute.field), right.get(attribute.field));
         });
}

std::size_t bytes_of(const Model& model, const RowData* row) {
  const RowView view(row);
  const Class& mapped = model.class_of(*view);
  std::size_t size = mapped.fixed_size;
  for (const Attribute& attribute : mapped.attributes) {
    size += is_text(attribute.type) || attribute.type == Type::bytes ? view->text(attribute.field).size() : 0;
  }
  return (size + sizeof(std::size_t) + 15) / 16 * 16;
}

void release_row(const void* row) { Row::adopt(static_cast<const RowData*>(row)); }

}  // namespace attune::detail
