#include "attune/session.hpp"

namespace attune {

Rows Session::rows_equal(const Class& mapped, std::size_t attribute, const ValueView& value) {
  return list_rows({.mapped = &mapped, .filter = expr::equal(attribute, value)});
}

}  // namespace attune
