// Edits of dated objects that are not about one business date.
#pragma once

#include "attune/query.hpp"

namespace attune::detail {

class UnitOfWork;

void purge_key(UnitOfWork& work, const Class& mapped, KeyView identity, const AsOf& dates);
void move_start(UnitOfWork& work, const Class& mapped, KeyView identity, Timestamp start, Timestamp earlier);
void restore_key(UnitOfWork& work, const Class& mapped, KeyView identity, Timestamp processing_time);

}  // namespace attune::detail
