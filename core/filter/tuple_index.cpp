#include "core/filter/tuple_index.hpp"

#include <algorithm>

namespace attune::detail {
namespace {

template <class Member>
std::uint64_t hash_of_tuple(std::span<const Member> members) {
  std::uint64_t hash = 0;
  for (const Member& member : members) {
    hash = hash * 0x9E3779B97F4A7C15U + hash_of(member);
  }
  return hash;
}

}  // namespace

TupleIndex::TupleIndex(std::span<const Value> values, std::size_t width, std::size_t key_width) : values_(values) {
  hashes_.reserve(values.size() / width);
  for (std::size_t at = 0; at < values.size(); at += width) {
    hashes_.emplace_back(hash_of_tuple(values.subspan(at, key_width)), at);
  }
  std::sort(hashes_.begin(), hashes_.end());
}

const Value* TupleIndex::find(std::span<const ValueView> key) const {
  const std::pair<std::uint64_t, std::size_t> first(hash_of_tuple(key), 0);
  for (auto entry = std::lower_bound(hashes_.begin(), hashes_.end(), first);
       entry != hashes_.end() && entry->first == first.first; ++entry) {
    if (std::equal(key.begin(), key.end(), &values_[entry->second], same)) {
      return &values_[entry->second];
    }
  }
  return nullptr;
}

}  // namespace attune::detail
