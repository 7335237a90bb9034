// Changes to one object that exists.
#pragma once

#include <span>

#include "attune/transaction.hpp"
#include "core/temporal/edit_span.hpp"
#include "core/transaction/objects/live_object.hpp"

namespace attune::detail {

enum class EditKind { set, increment, amend, in_place };

struct Located {
  LiveObject& object;
  EditSpan span;
  Row row;  // at the edit's date
};

[[noreturn]] void throw_missing(const Class& mapped, KeyView identity, const AsOf& dates);
RowEditor editor_for(LiveObject& object, const AsOf& dates);

// These throw NotFound unless an object of the class exists at the dates.
Located locate(UnitOfWork& work, const Class& mapped, KeyView identity, const AsOf& dates);
Located locate(LiveObject& object, const AsOf& dates);

void edit_object(LiveObject& object, const AsOf& dates, EditKind kind, std::span<const NewValue> values);
void cut_object(LiveObject& object, const Period& period);

// The object's rows, ready for an edit that may make history. This fixes the processing time.
Timeline timeline_of(LiveObject& object);
// The row with each of the amounts added, and its version advanced.
Row incremented_row(LiveObject& object, const Row& row, std::span<const NewValue> amounts);
// The row's version is already this transaction's, so further changes leave it as it is.
void keep_version(LiveObject& object, const Row& row);

}  // namespace attune::detail
