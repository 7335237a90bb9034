// Hashing and matching rows by the values of some attributes. Values have to be of their attributes' types.
#pragma once

#include <absl/container/inlined_vector.h>
#include <absl/hash/hash.h>

#include <cstdint>
#include <span>

#include "attune/model.hpp"
#include "core/value/is_of_type.hpp"

namespace attune::detail {

using Views = absl::InlinedVector<ValueView, 4>;
using Shape = absl::InlinedVector<std::size_t, 4>;  // attributes, in ascending order

inline std::uint64_t mix(std::uint64_t state, std::uint64_t more) {
  __extension__ using Wide = unsigned __int128;
  const Wide product = static_cast<Wide>(state ^ more) * 0x9E37'79B9'7F4A'7C15U;
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64U);
}

// Consecutive values get consecutive hashes, which a SlotTable spreads best.
inline std::uint64_t hash_integer(std::uint64_t state, std::size_t attribute, std::int64_t value) {
  return mix(state, 0) + (attribute + 1) * 0xC2B2'AE3D'27D4'EB4FU + static_cast<std::uint64_t>(value);
}

inline std::uint64_t hash_value(std::uint64_t state, std::size_t attribute, const ValueView& value) {
  if (const auto* integer = value.get_if<std::int64_t>()) {
    return hash_integer(state, attribute, *integer);
  }
  const auto* text = value.get_if<std::string_view>();
  return hash_integer(state, attribute,
                      static_cast<std::int64_t>(text != nullptr ? absl::HashOf(*text) : hash_of(value)));
}

inline std::uint64_t hash_values(std::span<const std::size_t> attributes, std::span<const ValueView> values) {
  std::uint64_t hash = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    hash = hash_value(hash, attributes[i], values[i]);
  }
  return hash;
}

// `same`, without a call for what most keys are.
inline bool same_value(const ValueView& left, const ValueView& right) {
  if (left.get_if<std::int64_t>() != nullptr && right.get_if<std::int64_t>() != nullptr) {
    return left.get<std::int64_t>() == right.get<std::int64_t>();
  }
  if (left.get_if<std::string_view>() != nullptr && right.get_if<std::string_view>() != nullptr) {
    return left.get<std::string_view>() == right.get<std::string_view>();
  }
  return same(left, right);
}

// Reads a row that something else keeps alive.
class RowView {
 public:
  explicit RowView(const RowData* data) : row_(Row::adopt(data)) {}
  RowView(const RowView&) = delete;
  RowView& operator=(const RowView&) = delete;
  ~RowView() { row_.forget(); }

  const Row& operator*() const { return row_; }
  const Row* operator->() const { return &row_; }

 private:
  Row row_;
};

// These two are for a field of an integer type. Null reads as zero.
inline std::int64_t integer_in(const RowData* row, const Field& field) {
  if (field.type == Type::int32) [[likely]] {
    return row->load<std::int32_t>(field.offset);
  }
  if (field.type == Type::int64) {
    return row->load<std::int64_t>(field.offset);
  }
  return field.type == Type::int16 ? row->load<std::int16_t>(field.offset) : row->load<std::int8_t>(field.offset);
}

inline bool has_integer(const RowData* row, const Field& field, std::int64_t value) {
  return integer_in(row, field) == value && !(field.has_null_flag && row->load<bool>(field.offset - 1));
}

// Row::get, without a call for what most keys are.
inline ValueView value_in(const Row& row, const Field& field) {
  if (is_integer(field.type) && !row.is_null(field)) {
    return integer_in(row.data(), field);
  }
  if (is_text(field.type) && !row.is_null(field)) {
    return row.text(field);
  }
  return row.get(field);
}

inline bool has_value(const RowData* row, const Field& field, const ValueView& value) {
  if (const auto* integer = value.get_if<std::int64_t>(); integer != nullptr && is_integer(field.type)) {
    return has_integer(row, field, *integer);
  }
  const RowView view(row);
  if (const auto* text = value.get_if<std::string_view>(); text != nullptr && is_text(field.type)) {
    return view->text(field) == *text && !view->is_null(field);
  }
  return same(view->get(field), value);
}

inline bool has_values(const Class& mapped, const RowData* row, std::span<const std::size_t> attributes,
                       std::span<const ValueView> values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!has_value(row, mapped.attributes[attributes[i]].field, values[i])) {
      return false;
    }
  }
  return true;
}

// hash_values and has_values for a class's key. Its first part is at hand, since most keys have no other.
class KeyParts {
 public:
  explicit KeyParts(const Class& mapped) : mapped_(mapped) {
    if (!mapped.key.empty()) {
      first_ = mapped.key.front();
      first_field_ = mapped.attributes[first_].field;
    }
  }

  // These two need a key of at least one part.
  std::uint64_t hash(std::span<const ValueView> key) const {
    std::uint64_t state = hash_value(0, first_, key.front());
    for (std::size_t i = 1; i < key.size(); ++i) {
      state = hash_value(state, mapped_.key[i], key[i]);
    }
    return state;
  }
  bool are_in(const RowData* row, std::span<const ValueView> key) const {
    return has_value(row, first_field_, key.front()) &&
           (key.size() == 1 || has_values(mapped_, row, std::span(mapped_.key).subspan(1), key.subspan(1)));
  }

 private:
  const Class& mapped_;
  std::size_t first_ = 0;
  Field first_field_;
};

// What a cache knows of a key. It lasts as long as the ReadGuard, or as long as `keeper` is pinned.
struct RowHit {
  const RowData* row = nullptr;  // null for a known absence
  const void* keeper = nullptr;  // null if the cache does not know

  static RowHit of(const RowData* row) { return {row, row}; }
  static RowHit absence(const void* cache) { return {nullptr, cache}; }
  explicit operator bool() const { return keeper != nullptr; }
};

Views values_at(const Class& mapped, const RowData* row, std::span<const std::size_t> attributes);
std::uint64_t hash_row(const Class& mapped, const RowData* row, std::span<const std::size_t> attributes);
// Its other attributes are zero or empty.
Row row_with_only(const Class& mapped, std::span<const std::size_t> attributes, std::span<const ValueView> values);

std::size_t bytes_outside(const Value& value);                  // its text or bytes
std::size_t bytes_of(const Model& model, const RowData* row);   // with the allocator's overhead
std::size_t bytes_of(const Model& model, const RowList& rows);  // the same for all; a list remembers it
void note_bytes(const RowList& rows, std::size_t bytes);
void release_row(const void* row);

}  // namespace attune::detail
