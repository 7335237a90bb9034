// Makes one new object, without its dependents.
#pragma once

#include <span>

#include "attune/transaction.hpp"
#include "core/transaction/objects/live_object.hpp"

namespace attune::detail {

enum class InsertKind { plain, with_increment };

// `handed` are values from its parent, which take the place of the record's own.
LiveObject& insert_object(UnitOfWork& work, const Record& record, std::span<const NewValue> handed, const AsOf& dates,
                          InsertKind kind);

bool can_take_increment(const Class& mapped);
void require_well_formed(const Record& record);
const Value& given_value(const Record& record, std::span<const NewValue> handed, std::size_t attribute);

}  // namespace attune::detail
