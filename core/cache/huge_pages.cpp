#include "core/cache/huge_pages.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <memory>
#include <new>

namespace attune::detail {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20U;

constinit std::atomic<std::size_t> mapped_bytes{0};

std::size_t in_whole_pages(std::size_t bytes) {
  const auto page = static_cast<std::size_t>(getpagesize());
  return (bytes + page - 1) / page * page;
}

}  // namespace

void* allocate_table(std::size_t bytes) {
  if (bytes < huge_page) {
    return ::operator new(bytes);
  }
  const std::size_t needed = in_whole_pages(bytes);
  std::size_t from_table = needed + huge_page;
  void* const mapped = mmap(nullptr, from_table, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) {
    throw std::bad_alloc();
  }
  void* table = mapped;
  std::align(huge_page, needed, table, from_table);
  if (table != mapped) {
    munmap(mapped, needed + huge_page - from_table);
  }
  munmap(static_cast<char*>(table) + needed, from_table - needed);
  madvise(table, needed, MADV_HUGEPAGE);
  mapped_bytes += needed;
  return table;
}

void free_table(void* table, std::size_t bytes) noexcept {
  if (bytes < huge_page) {
    ::operator delete(table);
    return;
  }
  munmap(table, in_whole_pages(bytes));
  mapped_bytes -= in_whole_pages(bytes);
}

std::size_t bytes_in_mapped_tables() { return mapped_bytes.load(); }

}  // namespace attune::detail
