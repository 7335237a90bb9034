#include "core/cache/keys.hpp"

#include "core/value/zero_of.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t allocation_unit = 16;

}  // namespace

Row row_with_only(const Class& mapped, std::span<const std::size_t> attributes, std::span<const ValueView> values) {
  std::vector<Value> all;
  all.reserve(mapped.attributes.size());
  for (const Attribute& attribute : mapped.attributes) {
    all.push_back(zero_of(attribute.type));
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    all[attributes[i]] = values[i];
  }
  return make_row(mapped, all);
}

Views values_at(const Class& mapped, const RowData* row, std::span<const std::size_t> attributes) {
  const RowView view(row);
  Views values;
  for (const std::size_t attribute : attributes) {
    values.push_back(view->get(mapped.attributes[attribute].field));
  }
  return values;
}

std::uint64_t hash_row(const Class& mapped, const RowData* row, std::span<const std::size_t> attributes) {
  const RowView view(row);
  std::uint64_t hash = 0;
  for (const std::size_t attribute : attributes) {
    const Field& field = mapped.attributes[attribute].field;
    const bool is_plain = is_integer(field.type) && !view->is_null(field);
    hash = is_plain ? hash_integer(hash, attribute, integer_in(row, field))
                    : hash_value(hash, attribute, view->get(field));
  }
  return hash;
}

std::size_t bytes_outside(const Value& value) {
  const auto* text = value.get_if<std::string>();
  const auto* bytes = value.get_if<Bytes>();
  return (text != nullptr ? text->size() : 0) + (bytes != nullptr ? bytes->size() : 0);
}

std::size_t bytes_of(const Model& model, const RowData* row) {
  const RowView view(row);
  const Class& mapped = model.class_of(*view);
  std::size_t size = mapped.fixed_size;
  for (const Attribute& attribute : mapped.attributes) {
    size += is_text(attribute.type) || attribute.type == Type::bytes ? view->text(attribute.field).size() : 0;
  }
  return (size + sizeof(std::size_t) + allocation_unit - 1) / allocation_unit * allocation_unit;
}

std::size_t bytes_of(const Model& model, const RowList& rows) {
  std::size_t size = rows.empty() ? 0 : rows.data()->weight.load(std::memory_order_relaxed) * allocation_unit;
  if (size == 0) {
    for (const Row& row : rows) {
      size += bytes_of(model, row.data());
    }
    note_bytes(rows, size);
  }
  return size;
}

void note_bytes(const RowList& rows, std::size_t bytes) {
  if (!rows.empty() && bytes / allocation_unit <= UINT32_MAX) {
    rows.data()->weight.store(static_cast<std::uint32_t>(bytes / allocation_unit), std::memory_order_relaxed);
  }
}

void release_row(const void* row) { Row::adopt(static_cast<const RowData*>(row)); }

}  // namespace attune::detail
