// Adds to and removes from a relationship that goes through a link class.
#pragma once

#include "attune/transaction.hpp"

namespace attune::detail {

struct LinkedPair {
  const Row& owner;
  const Relationship& relationship;
  const Row& target;
  const AsOf& dates;  // for a link class that is dated
};

// False if there was nothing to do.
bool add_link_row(UnitOfWork& work, const LinkedPair& pair);
bool remove_link_rows(UnitOfWork& work, const LinkedPair& pair);

}  // namespace attune::detail
