// The end of a load or a merge, which has a transaction in each database.
#pragma once

#include <fmt/core.h>

#include <list>
#include <string>

#include "attune/error.hpp"

namespace attune::detail {

template <class Part>
void commit_in_turn(std::list<Part>& parts) {
  std::string committed;
  for (; !parts.empty(); parts.pop_front()) {
    try {
      parts.front().commit();
    } catch (const Error& error) {
      if (committed.empty()) {
        throw;
      }
      throw InDoubt(fmt::format("the load is committed in {}, but then failed in {}: {}", committed,
                                parts.front().name(), error.what()));
    }
    committed += (committed.empty() ? "" : ", ") + parts.front().name();
  }
}

}  // namespace attune::detail
