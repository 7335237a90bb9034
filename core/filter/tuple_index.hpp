// Finds tuples in a flat list of values by their leading members. Immutable; it must not outlive the list.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "attune/value.hpp"

namespace attune::detail {

class TupleIndex {
 public:
  // Each tuple has `width` values, of which the first `key_width` are looked up.
  TupleIndex(std::span<const Value> values, std::size_t width, std::size_t key_width);

  // The start of the first such tuple, or null. The key has the types of the list's members.
  const Value* find(std::span<const ValueView> key) const;

 private:
  std::span<const Value> values_;
  std::vector<std::pair<std::uint64_t, std::size_t>> hashes_;  // sorted, each with the position of its tuple
};

}  // namespace attune::detail
