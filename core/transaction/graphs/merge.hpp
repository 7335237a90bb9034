// Makes stored objects and their dependents equal to records.
#pragma once

#include <span>

#include "attune/transaction.hpp"

namespace attune::detail {

LiveObject& merge_graph(UnitOfWork& work, const Record& record);
void merge_list(UnitOfWork& work, const Query& stored, std::span<const Record> incoming);

}  // namespace attune::detail
