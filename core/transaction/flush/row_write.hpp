// One row to insert, update or delete.
#pragma once

#include "core/transaction/flush/storage.hpp"

namespace attune::detail {

struct LiveObject;

struct RowWrite {
  LiveObject* object = nullptr;
  const Storage* storage = nullptr;
  Row before;           // none for an insert
  Row after;            // none for a delete
  bool purges = false;  // a delete of every version of the key

  bool is_insert() const { return !before; }
  const Row& row() const { return after ? after : before; }
};

}  // namespace attune::detail
