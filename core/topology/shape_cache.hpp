// What has been prepared for the shapes of reads: plans, and the text of statements. Threads may share it.
// Text filters can have endless shapes, so it keeps only those that were used lately.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/hash/hash.h>
#include <absl/types/span.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "attune/code.hpp"
#include "core/threads/mutex.hpp"

namespace attune::detail {

// The first word of a shape, which decides the type of what is kept for it.
enum class ShapeKind : Word {
  list_plan,
  projection_plan,
  row_statement,
  whole_row_statement,
  tuple_statement,
  count_statement
};

class ShapeCache {
 public:
  static constexpr std::size_t longest_shape = 2048;  // in words; a longer one is not kept

  template <class Prepared, class Prepare>
  std::shared_ptr<const Prepared> find_or_prepare(CodeView shape, const Prepare& prepare) {
    if (auto known = find(shape)) {
      return std::static_pointer_cast<const Prepared>(std::move(known));
    }
    auto made = std::make_shared<const Prepared>(prepare());
    keep(shape, made);
    return made;
  }

  std::uint64_t prepared() const ABSL_LOCKS_EXCLUDED(mutex_);  // how often anything had to be

 private:
  struct Hash {
    using is_transparent = void;
    std::size_t operator()(CodeView shape) const { return absl::HashOf(absl::MakeConstSpan(shape)); }
  };
  struct Equal {
    using is_transparent = void;
    bool operator()(CodeView left, CodeView right) const { return std::ranges::equal(left, right); }
  };
  using Generation = absl::flat_hash_map<std::vector<Word>, std::shared_ptr<const void>, Hash, Equal>;

  std::shared_ptr<const void> find(CodeView shape) ABSL_LOCKS_EXCLUDED(mutex_);
  void keep(CodeView shape, const std::shared_ptr<const void>& made) ABSL_LOCKS_EXCLUDED(mutex_);
  void add(CodeView shape, const std::shared_ptr<const void>& made) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  mutable Mutex mutex_;
  // When the younger is full it becomes the older, and what is used again is copied forward.
  Generation younger_ ABSL_GUARDED_BY(mutex_);
  Generation older_ ABSL_GUARDED_BY(mutex_);
  std::size_t younger_words_ ABSL_GUARDED_BY(mutex_) = 0;
  std::uint64_t prepared_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace attune::detail
