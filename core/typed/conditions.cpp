#include <fmt/core.h>

#include "attune/typed/date_axis.hpp"
#include "attune/typed/term.hpp"

namespace attune::typed {

void check_wildcards(std::string_view wildcards) {
  const std::size_t escapes_at_end = wildcards.size() - (wildcards.find_last_not_of('\'') + 1);
  if (escapes_at_end % 2 != 0) {
    throw Invalid(fmt::format("the pattern \"{:.200}\" ends with the escape character '; write it twice", wildcards));
  }
}

void write_at_infinity(Code& code, const Class& mapped, std::size_t axis) {
  code.add_text(mapped.axes[axis].infinity);
  code.add(Instruction::java_constant);
  code.add(Instruction::as_of, axis);
}

void write_overlap(Code& code, const Class& mapped, std::size_t axis, Timestamp start, Timestamp end) {
  const Axis& interval = mapped.axes[axis];
  if (end <= start) {
    throw Invalid(fmt::format("a range of {}.{} has to end after it starts", mapped.name, interval.name));
  }
  code.add(Instruction::all_versions, axis);
  code.add_value(end);
  code.add(Instruction::test, pair_of(Op::less, interval.from));
  code.add_value(start);
  code.add(Instruction::test, pair_of(interval.to_inclusive ? Op::greater_equal : Op::greater, interval.to));
  code.add(Instruction::all_of, 3);
}

}  // namespace attune::typed
