// A transaction's objects by key, and their earlier states for as long as a savepoint may need them.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "attune/query.hpp"
#include "core/transaction/objects/live_object.hpp"

namespace attune::detail {

// Equal for the same stored object, whichever subclass or source value names it. Values are of their attributes' types.
using ObjectKey = std::string;
ObjectKey object_key(const Storage& storage, KeyView identity);
ObjectKey object_key(const Storage& storage, const Row& row);
void append_to_key(std::string& key, KeyView values);

class ObjectTable {
 public:
  LiveObject* find(const ObjectKey& key) const;
  LiveObject& find_or_add(UnitOfWork& work, const Storage& storage, const Row& row);
  LiveObject& add_unlisted(UnitOfWork& work, const Storage& storage, const Row& row);
  void move_to_key(LiveObject& object, const Row& row);

  void save(LiveObject& object);  // before any change of its state
  void enter_savepoint();
  void release_savepoint();
  void roll_back_savepoint();

 private:
  struct Savepoint {
    std::uint64_t number;
    std::size_t saved_states;
  };

  std::deque<LiveObject> objects_;
  absl::flat_hash_map<ObjectKey, LiveObject*> by_key_;
  std::vector<std::pair<LiveObject*, ObjectState>> saved_;
  std::vector<Savepoint> savepoints_;
  std::uint64_t savepoints_made_ = 0;
};

}  // namespace attune::detail
