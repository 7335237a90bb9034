// What may be written. Each check throws Invalid, and changes nothing.
#pragma once

#include "core/transaction/flush/storage.hpp"

namespace attune::detail {

void require_writable(const Storage& storage);
// The class's own attribute for one that may be an ancestor's.
const Attribute& own_attribute(const Class& mapped, const Attribute* attribute);
bool is_changeable(const Class& mapped, const Attribute& attribute);
void require_changeable(const Class& mapped, const Attribute& attribute);  // once its object is inserted

// The value as it will be read back.
Value admit(const Storage& storage, const Attribute& attribute, const ValueView& value);
void require_digits_within_scale(const Attribute& attribute, const ValueView& stored);  // before building on it
Value incremented(const Storage& storage, const Attribute& attribute, const Row& row, const ValueView& amount);

}  // namespace attune::detail
