// The keys that open drafts hold, which other writers have to leave alone.
#pragma once

#include <string>

#include "core/transaction/flush/storage.hpp"

namespace attune::detail {

class UnitOfWork;

// How attune_draft_keys names an object.
struct DraftKey {
  std::string table;
  std::string key;  // a JSON array of texts
};

bool allows_drafts(const Storage& storage);
DraftKey draft_key(const Storage& storage, const Row& row);
void require_not_in_draft(UnitOfWork& work, const Storage& storage, const Row& row);  // throws Conflict

}  // namespace attune::detail
