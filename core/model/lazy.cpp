#include "core/model/lazy.hpp"

#include <algorithm>
#include <span>
#include <string_view>

namespace attune {

ValueView detail::unread_value(const Attribute& attribute) {
  static constexpr std::string_view mark = "\xFF(a lazy attribute that has not been read)\xFF";  // no valid UTF-8
  return attribute.type == Type::bytes ? ValueView(std::as_bytes(std::span(mark))) : ValueView(mark);
}

bool is_unread(const Attribute& attribute, const ValueView& value) {
  if (!attribute.lazy) {
    return false;
  }
  const ValueView mark = detail::unread_value(attribute);
  return value.index() == mark.index() && same(value, mark);
}

bool detail::has_unread(const Class& mapped, const Row& row) {
  return mapped.has_lazy && std::ranges::any_of(mapped.attributes, [&](const Attribute& attribute) {
           return is_unread(attribute, row.get(attribute.field));
         });
}

}  // namespace attune
