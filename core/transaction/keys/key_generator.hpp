// Generated keys, for one transaction.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/transaction/flush/storage.hpp"

namespace attune::detail {

class UnitOfWork;

class KeyGenerator {
 public:
  explicit KeyGenerator(UnitOfWork& work) : work_(work) {}

  std::int64_t next(const Storage& storage, const Attribute& attribute);
  void note_given(const Storage& storage, const Attribute& attribute, const ValueView& value);

  // Below SERIALIZABLE, two transactions can take the same Max key, which shows as a duplicate.
  bool may_collide() const { return may_collide_; }
  bool has_counters() const { return !counters_.empty(); }
  void store_counters();  // just before the commit

 private:
  using Column = std::pair<const Storage*, std::size_t>;

  struct Maximum {
    std::optional<std::int64_t> value;
    std::uint64_t read_in_epoch = 0;
  };
  struct Prefetched {
    std::vector<std::int64_t> values;  // the next one last
    std::int64_t used = 0;
  };
  struct Counter {
    const Placement* placement;
    std::optional<std::int64_t> next;
  };

  std::int64_t next_above_maximum(const Storage& storage, const Attribute& attribute);
  std::int64_t next_native(const Storage& storage, const Attribute& attribute);
  std::int64_t next_under_write_lock(const Storage& storage, const Attribute& attribute);

  UnitOfWork& work_;
  std::map<Column, Maximum> maxima_;
  std::map<Column, Prefetched> prefetched_;
  std::map<std::pair<const ConnectionSource*, std::string>, Counter> counters_;
  std::vector<Column> aligned_;  // the columns whose counters have been pushed past their values
  bool may_collide_ = false;
};

}  // namespace attune::detail
