// A row: immutable, packed into one allocation and shared by reference count. Threads may share rows and lists.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "attune/handle.hpp"
#include "attune/value.hpp"

namespace attune {

// Where an attribute lies in a row. A subclass keeps its parent's fields.
struct Field {
  std::uint32_t offset = 0;
  Type type = Type::int32;
  bool has_null_flag = false;  // in the byte before `offset`; text and bytes mark null in their own slot
  std::uint8_t scale = 0;      // the least that a decimal has
};

namespace detail {

// The start of a row's allocation. Fields follow at `header_size`, unaligned, and then the text and bytes.
struct RowData {
  static constexpr std::uint32_t header_size = 6;
  static constexpr std::uint16_t adjusted_bit = 0x8000;
  // A slot for text is its offset << 8 | its length, or 0 for null. For longer text, it points at a LongText.
  static constexpr std::uint32_t long_text = 0xFF;
  struct LongText {
    std::uint32_t offset;
    std::uint32_t length;
  };

  mutable std::atomic<std::uint32_t> references;
  std::uint16_t class_and_flag;

  template <class T>
  T load(std::uint32_t offset) const {
    T value;
    std::memcpy(&value, reinterpret_cast<const char*>(this) + offset, sizeof value);
    return value;
  }
};

// The start of a list's allocation. The rows follow.
struct ListData {
  mutable std::atomic<std::uint32_t> references;
  mutable std::atomic<std::uint32_t> weight;  // what a cache has found its rows to take, or 0
  std::size_t size : 63;
  // Then its rows count no references. Two lists follow them, which do: a long one and a short one.
  std::size_t leans : 1;
};

void let_go(const RowData* row) noexcept;
void let_go(const ListData* list) noexcept;

}  // namespace detail

class Row {
 public:
  // A row is `adjusted` if loading changed a value (by trimming it, say), so that only the database can filter it.
  enum class Fidelity { verbatim, adjusted };

  Row() = default;  // no row
  explicit Row(detail::Handle<detail::RowData> data) noexcept : data_(std::move(data)) {}

  explicit operator bool() const { return static_cast<bool>(data_); }
  std::size_t class_index() const { return data_->class_and_flag & (detail::RowData::adjusted_bit - 1U); }
  bool verbatim() const { return (data_->class_and_flag & detail::RowData::adjusted_bit) == 0; }

  // Text and bytes stay valid for as long as the row is held.
  ValueView get(const Field& field) const;

  bool is_null(const Field& field) const {
    if (is_text(field.type) || field.type == Type::bytes) {
      return data_->load<std::uint32_t>(field.offset) == 0;
    }
    return field.has_null_flag && data_->load<bool>(field.offset - 1);
  }

  // For callers that know the type. A number is stored at its own width, a date as int32 days, a time or a
  // timestamp as int64 microseconds, and a decimal as its digits. Null reads as zero or as empty.
  template <class T>
  T fixed(const Field& field) const {
    return data_->load<T>(field.offset);
  }
  std::string_view text(const Field& field) const {
    const auto slot = data_->load<std::uint32_t>(field.offset);
    detail::RowData::LongText place{slot >> 8U, slot & 0xFFU};
    if (place.length == detail::RowData::long_text) [[unlikely]] {
      place = data_->load<detail::RowData::LongText>(place.offset);
    }
    return {reinterpret_cast<const char*>(data()) + place.offset, place.length};
  }

  // For the cache and for borrowed rows, which keep rows alive in their own way.
  static Row adopt(const detail::RowData* data) noexcept { return Row(detail::Handle(data)); }
  static Row share(const detail::RowData* data) noexcept { return Row(detail::Handle<detail::RowData>::share(data)); }
  const detail::RowData* release() noexcept { return data_.release(); }
  void forget() noexcept { data_.forget(); }
  void unpin() noexcept { data_.unpin(); }
  bool is_pinned() const { return data_.is_pinned(); }
  const detail::RowData* data() const { return data_.get(); }

 private:
  detail::Handle<detail::RowData> data_;
};

// Copying a list shares it.
class RowList {
 public:
  RowList() = default;
  explicit RowList(std::vector<Row> rows);
  explicit RowList(detail::Handle<detail::ListData> data) noexcept : data_(std::move(data)) {}
  static RowList moved_from(std::span<Row> rows);

  const Row* begin() const { return data_ ? reinterpret_cast<const Row*>(data() + 1) : nullptr; }
  const Row* end() const { return begin() + size(); }
  std::size_t size() const { return data_ ? data_->size : 0; }
  bool empty() const { return !data_; }
  const Row& operator[](std::size_t position) const { return begin()[position]; }
  void unpin() noexcept { data_.unpin(); }
  const detail::ListData* data() const { return data_.get(); }

 private:
  detail::Handle<detail::ListData> data_;
};

namespace detail {
// Each of `rows` is in `earlier` or among `added`. If it differs little from a long list, it leans on that, and so
// need not touch every row to count a reference.
RowList list_made_from(const RowList& earlier, std::span<const Row> added, std::span<const RowData* const> rows);
}  // namespace detail

}  // namespace attune
