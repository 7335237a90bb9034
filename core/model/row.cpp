#include "attune/row.hpp"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>

#include <limits>
#include <new>

#include "attune/model.hpp"
#include "core/model/layout.hpp"
#include "core/value/at_scale.hpp"

namespace attune {
namespace {

using detail::RowData;

bool has_slot(Type type) { return is_text(type) || type == Type::bytes; }

std::uint32_t width_of(Type type) {
  switch (type) {
    case Type::boolean:
    case Type::int8:
      return 1;
    case Type::int16:
      return 2;
    case Type::int64:
    case Type::float64:
    case Type::time:
    case Type::timestamp:
      return 8;
    case Type::decimal:
      return sizeof(Decimal::Digits) + 1;  // and its scale
    default:
      return 4;
  }
}

std::string_view content_of(const ValueView& value) {
  if (const auto* bytes = value.get_if<BytesView>()) {
    return {reinterpret_cast<const char*>(bytes->data()), bytes->size()};
  }
  return value.get<std::string_view>();
}

// Short texts and the LongText records follow the fields, where a 24-bit offset reaches them. Long texts come last.
class RowWriter {
 public:
  RowWriter(const Class& mapped, std::span<const ValueView> values, Row::Fidelity fidelity) : near_(mapped.fixed_size) {
    std::size_t near_size = mapped.fixed_size;
    std::size_t far_size = 0;
    for (const Attribute& attribute : mapped.attributes) {
      const ValueView& value = values[attribute.index];
      if (value.is_null()) {
        if (!attribute.nullable || attribute.role == Attribute::Role::to) {
          throw Invalid(fmt::format("{}.{} is null, which its mapping does not allow", mapped.name, attribute.name));
        }
      } else if (has_slot(attribute.type)) {
        const std::size_t length = content_of(value).size();
        near_size += length < RowData::long_text ? length : sizeof(RowData::LongText);
        far_size += length < RowData::long_text ? 0 : length;
      }
    }
    if (near_size + far_size > std::numeric_limits<std::uint32_t>::max()) {
      throw Invalid(fmt::format("a row of {} would take more than 4 GiB", mapped.name));
    }
    far_ = static_cast<std::uint32_t>(near_size);
    memory_ = static_cast<char*>(::operator new(std::max(near_size + far_size, sizeof(RowData))));
    const unsigned flag = fidelity == Row::Fidelity::adjusted ? RowData::adjusted_bit : 0U;
    row_ = Row::adopt(new (memory_) RowData{{1}, static_cast<std::uint16_t>(mapped.index | flag)});
    std::memset(memory_ + RowData::header_size, 0, mapped.fixed_size - RowData::header_size);
  }

  void write(const Field& field, const ValueView& value) {
    if (value.is_null()) {
      if (field.has_null_flag) {
        store(field.offset - 1, true);
      }
      return;
    }
    switch (field.type) {
      case Type::boolean:
        return store(field.offset, value.get<bool>());
      case Type::int8:
        return store(field.offset, static_cast<std::int8_t>(value.get<std::int64_t>()));
      case Type::int16:
        return store(field.offset, static_cast<std::int16_t>(value.get<std::int64_t>()));
      case Type::int32:
        return store(field.offset, static_cast<std::int32_t>(value.get<std::int64_t>()));
      case Type::int64:
        return store(field.offset, value.get<std::int64_t>());
      case Type::float32:
        return store(field.offset, static_cast<float>(value.get<double>()));
      case Type::float64:
        return store(field.offset, value.get<double>());
      case Type::decimal: {
        const Decimal number = detail::at_scale(value.get<Decimal>(), field.scale);
        store(field.offset + sizeof(Decimal::Digits), static_cast<std::uint8_t>(number.scale()));
        return store(field.offset, number.digits());
      }
      case Type::date:
        return store(field.offset, static_cast<std::int32_t>(value.get<Date>().time_since_epoch().count()));
      case Type::time:
        return store<std::int64_t>(field.offset, value.get<TimeOfDay>().since_midnight.count());
      case Type::timestamp:
        return store<std::int64_t>(field.offset, value.get<Timestamp>().time_since_epoch().count());
      default:
        return write_text(field, content_of(value));
    }
  }

  Row finish() { return std::move(row_); }

 private:
  template <class T>
  void store(std::uint32_t offset, const T& value) {
    std::memcpy(memory_ + offset, &value, sizeof value);
  }

  void write_text(const Field& field, std::string_view text) {
    const auto length = static_cast<std::uint32_t>(text.size());
    store(field.offset, near_ << 8U | std::min(length, RowData::long_text));
    if (length < RowData::long_text) {
      text.copy(memory_ + near_, length);
      near_ += length;
    } else {
      store(near_, RowData::LongText{far_, length});
      text.copy(memory_ + far_, length);
      near_ += sizeof(RowData::LongText);
      far_ += length;
    }
  }

  std::uint32_t near_;
  std::uint32_t far_ = 0;
  char* memory_ = nullptr;
  Row row_;
};

}  // namespace

void detail::lay_out(std::span<Class> classes) {
  // A subclass may change whether an inherited attribute is nullable, so there the flag is always kept.
  for (Class& mapped : classes) {
    const bool in_hierarchy = mapped.parent || !mapped.children.empty();
    std::uint32_t offset = RowData::header_size;
    for (Attribute& attribute : mapped.attributes) {
      const bool flagged =
          (attribute.nullable || in_hierarchy) && !has_slot(attribute.type) && attribute.role != Attribute::Role::to;
      offset += flagged ? 1 : 0;
      attribute.field = {offset, attribute.type, flagged, static_cast<std::uint8_t>(attribute.scale)};
      offset += width_of(attribute.type);
    }
    mapped.fixed_size = offset;
  }
}

ValueView Row::get(const Field& field) const {
  if (is_null(field)) {
    return {};
  }
  switch (field.type) {
    case Type::boolean:
      return fixed<bool>(field);
    case Type::int8:
      return std::int64_t{fixed<std::int8_t>(field)};
    case Type::int16:
      return std::int64_t{fixed<std::int16_t>(field)};
    case Type::int32:
      return std::int64_t{fixed<std::int32_t>(field)};
    case Type::int64:
      return fixed<std::int64_t>(field);
    case Type::float32:
      return double{fixed<float>(field)};
    case Type::float64:
      return fixed<double>(field);
    case Type::decimal:
      return Decimal::from_digits(fixed<Decimal::Digits>(field),
                                  data_->load<std::uint8_t>(field.offset + sizeof(Decimal::Digits)));
    case Type::date:
      return Date(std::chrono::days(fixed<std::int32_t>(field)));
    case Type::time:
      return TimeOfDay{std::chrono::microseconds(fixed<std::int64_t>(field))};
    case Type::timestamp:
      return Timestamp(std::chrono::microseconds(fixed<std::int64_t>(field)));
    case Type::bytes:
      return BytesView(std::as_bytes(std::span(text(field).data(), text(field).size())));
    default:
      return text(field);
  }
}

Row detail::make_row(const Class& mapped, std::span<const ValueView> values, Row::Fidelity fidelity) {
  RowWriter writer(mapped, values, fidelity);
  for (const Attribute& attribute : mapped.attributes) {
    writer.write(attribute.field, values[attribute.index]);
  }
  return writer.finish();
}

Row detail::make_row(const Class& mapped, std::span<const Value> values) {
  const absl::InlinedVector<ValueView, 16> views(values.begin(), values.end());
  return make_row(mapped, std::span<const ValueView>(views));
}

std::vector<Value> values_of(const Class& mapped, const Row& row) {
  std::vector<Value> values;
  values.reserve(mapped.attributes.size());
  for (const Attribute& attribute : mapped.attributes) {
    values.emplace_back(row.get(attribute.field));
  }
  return values;
}

std::vector<Value> identity_of(const Class& mapped, const Row& row) {
  std::vector<Value> values;
  values.reserve(mapped.identity.size());
  for (const std::size_t index : mapped.identity) {
    values.emplace_back(row.get(mapped.attributes[index].field));
  }
  return values;
}

}  // namespace attune
