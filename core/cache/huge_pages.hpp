// Memory for hash tables. With small pages, nearly every search of a large table misses the TLB.
#pragma once

#include <cstddef>

namespace attune::detail {

// A large table is mapped by itself: the heap would hand out pages that are in use already, and so stay small.
void* allocate_table(std::size_t bytes);
void free_table(void* table, std::size_t bytes) noexcept;

std::size_t bytes_in_mapped_tables();  // of the whole process, which the heap's own figures leave out

}  // namespace attune::detail
