// The program's requests to edit or end objects that it names. Each is guarded.
#pragma once

#include <span>
#include <vector>

#include "attune/transaction.hpp"
#include "core/transaction/objects/live_object.hpp"

namespace attune::detail {

// These throw NotFound if there is no such object, or a default filter hides it.
RowEditor edit_subject(UnitOfWork& work, const WriteSubject& subject);
std::vector<RowEditor> edit_subjects(UnitOfWork& work, std::span<const WriteSubject> subjects);
void end_subject(UnitOfWork& work, const WriteSubject& subject);

// For edits that follow one by one. It reads nothing where one of those could change the row of another.
void read_ahead_of_edits(UnitOfWork& work, std::span<const WriteSubject> subjects);

}  // namespace attune::detail
