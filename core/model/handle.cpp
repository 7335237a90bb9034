// Making lists, and freeing them and rows.
#include "attune/handle.hpp"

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
    std::destroy_n(reinterpret_cast<const Row*>(list + 1), list->size);
    ::operator delete(const_cast<ListData*>(list));
  }
}

}  // namespace detail

RowList::RowList(std::vector<Row> rows) : RowList(moved_from(rows)) {}

RowList RowList::moved_from(std::span<Row> rows) {
  if (rows.empty()) {
    return {};
  }
  auto* list =
      new (::operator new(sizeof(detail::ListData) + rows.size_bytes())) detail::ListData{{1}, {0}, rows.size()};
  std::uninitialized_move(rows.begin(), rows.end(), reinterpret_cast<Row*>(list + 1));
  return RowList(detail::Handle<detail::ListData>(list));
}

}  // namespace attune
