// Puts buffered writes in an order that the database's constraints accept.
#pragma once

#include <vector>

#include "core/transaction/flush/row_write.hpp"

namespace attune::detail {

// `writes` are in the program's order, with each object's together. That order is kept, since the database may have
// constraints that the model does not show, except that:
// - a write waits for the one that makes what it refers to, frees a unique value that it takes, or drops the last
//   reference to what it removes;
// - among inserts that follow one another, those of a class go together;
// - writes that wait for each other are split: into the steps that the program took, or around nullable references.
std::vector<RowWrite> in_write_order(std::vector<RowWrite> writes);

}  // namespace attune::detail
