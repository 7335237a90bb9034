// Makes one new object, without its dependents.
#pragma once

#include <span>
#include <vector>

#include "attune/transaction.hpp"
#include "core/transaction/objects/live_object.hpp"

namespace attune::detail {

enum class InsertKind { plain, with_increment };

// `handed` are values from its parent, which take the place of the record's own.
LiveObject& insert_object(UnitOfWork& work, const Record& given, std::span<const NewValue> handed, const AsOf& dates,
                          InsertKind kind);

struct NewRow {
  Row row;
  bool awaits_key = false;
  std::vector<std::size_t> left_out;
};

// These two are its first steps, after the hooks. The row has stand-ins for what is left out, and no dates.
const Storage& storage_for_record(UnitOfWork& work, const Record& record, std::span<const NewValue> handed);
NewRow new_row(UnitOfWork& work, const Storage& storage, const Record& record, std::span<const NewValue> handed);

bool can_take_increment(const Class& mapped);
void require_well_formed(const Record& record);
const Value& given_value(const Record& record, std::span<const NewValue> handed, std::size_t attribute);

}  // namespace attune::detail
