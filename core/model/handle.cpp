// Making lists, and freeing them and rows.
#include "attune/handle.hpp"

#include <algorithm>
#include <memory>
#include <new>

#include "attune/row.hpp"

namespace attune {
namespace detail {
namespace {

// A sole holder has nobody to race with, and is spared the locked instruction.
bool was_last(std::atomic<std::uint32_t>& references) {
  return references.load(std::memory_order_acquire) == 1 || references.fetch_sub(1, std::memory_order_acq_rel) == 1;
}

struct Supports {
  RowList long_list;
  RowList added;
};

const Supports* supports_of(const ListData* list) {
  return list->leans != 0 ? reinterpret_cast<const Supports*>(reinterpret_cast<const Row*>(list + 1) + list->size)
                          : nullptr;
}

}  // namespace

alignas(64) constinit Pins all_pins{};

void let_go(const RowData* row) noexcept {
  if (was_last(row->references)) {
    ::operator delete(const_cast<RowData*>(row));
  }
}

void let_go(const Shared* shared) noexcept {
  if (was_last(shared->references)) {
    delete shared;
  }
}

void let_go(const ListData* list) noexcept {
  if (was_last(list->references)) {
    if (const Supports* supports = supports_of(list)) {
      std::destroy_at(supports);
    } else {
      std::destroy_n(reinterpret_cast<const Row*>(list + 1), list->size);
    }
    ::operator delete(const_cast<ListData*>(list));
  }
}

RowList list_made_from(const RowList& earlier, std::span<const Row> added, std::span<const RowData* const> rows) {
  constexpr std::size_t fewest_rows = 512;
  const std::size_t slack = rows.size() / 16;  // the most rows that it may keep alive for nothing, twice over
  const Supports* supports = earlier.empty() ? nullptr : supports_of(earlier.data());
  const RowList& long_list = supports != nullptr ? supports->long_list : earlier;
  const RowList added_before = supports != nullptr ? supports->added : RowList();
  if (rows.size() < fewest_rows || added_before.size() + added.size() > slack ||
      long_list.size() > rows.size() + slack) {
    std::vector<Row> counted(rows.size());
    std::ranges::transform(rows, counted.begin(), &Row::share);
    return RowList(std::move(counted));
  }
  std::vector<Row> all_added(added_before.begin(), added_before.end());
  all_added.insert(all_added.end(), added.begin(), added.end());
  Supports own{long_list, RowList(std::move(all_added))};
  auto* list = new (::operator new(sizeof(ListData) + rows.size() * sizeof(Row) + sizeof(Supports)))
      ListData{{1}, {0}, rows.size(), 1};
  Row* place = reinterpret_cast<Row*>(list + 1);
  for (const RowData* row : rows) {
    new (place++) Row(Row::adopt(row));
  }
  new (place) Supports(std::move(own));
  return RowList(Handle<ListData>(list));
}

}  // namespace detail

RowList::RowList(std::vector<Row> rows) : RowList(moved_from(rows)) {}

RowList RowList::moved_from(std::span<Row> rows) {
  if (rows.empty()) {
    return {};
  }
  auto* list =
      new (::operator new(sizeof(detail::ListData) + rows.size_bytes())) detail::ListData{{1}, {0}, rows.size(), 0};
  std::uninitialized_move(rows.begin(), rows.end(), reinterpret_cast<Row*>(list + 1));
  return RowList(detail::Handle<detail::ListData>(list));
}

}  // namespace attune
