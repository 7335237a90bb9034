#include "core/topology/shape_cache.hpp"

#include <utility>

namespace attune::detail {

std::shared_ptr<const void> ShapeCache::find(CodeView shape) {
  const MutexLock lock(mutex_);
  if (const auto found = younger_.find(shape); found != younger_.end()) {
    return found->second;
  }
  const auto found = older_.find(shape);
  if (found == older_.end()) {
    return nullptr;
  }
  std::shared_ptr<const void> known = found->second;
  add(shape, known);
  return known;
}

void ShapeCache::keep(CodeView shape, const std::shared_ptr<const void>& made) {
  const MutexLock lock(mutex_);
  ++prepared_;
  if (shape.size() <= longest_shape) {
    add(shape, made);
  }
}

// A word of a shape stands for some tens of bytes of trees and text.
void ShapeCache::add(CodeView shape, const std::shared_ptr<const void>& made) {
  constexpr std::size_t words_in_generation = std::size_t{64} << 10U;
  if (younger_words_ + shape.size() > words_in_generation) {
    older_ = std::exchange(younger_, {});
    younger_words_ = 0;
  }
  younger_words_ += shape.size();
  younger_.emplace(std::vector<Word>(shape.begin(), shape.end()), made);
}

std::uint64_t ShapeCache::prepared() const {
  const MutexLock lock(mutex_);
  return prepared_;
}

}  // namespace attune::detail
