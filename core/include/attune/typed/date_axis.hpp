// An as-of attribute of a finder: a constant.
#pragma once

#include <cstddef>

#include "attune/typed/condition.hpp"
#include "attune/typed/object.hpp"

namespace attune::typed {

void write_at_infinity(Code& code, const Class& mapped, std::size_t axis);
void write_overlap(Code& code, const Class& mapped, std::size_t axis, Timestamp start, Timestamp end);

template <class Owner>
class DateAxis {
 public:
  constexpr explicit DateAxis(std::size_t index) : index_(index) {}

  Condition<Owner> operator==(AnyTime date) const {
    return {writing, [&](Code& code) {
              code.add_value(date.timestamp());
              code.add(Instruction::constant);
              code.add(Instruction::as_of, index_);
            }};
  }
  Condition<Owner> at_infinity() const {
    return {writing, [&](Code& code) { write_at_infinity(code, class_of<Owner>(), index_); }};
  }
  Condition<Owner> all_versions() const {
    return {writing, [&](Code& code) { code.add(Instruction::all_versions, index_); }};
  }
  // The versions that hold at some time from `start` up to, but without, `end`.
  Condition<Owner> overlaps(AnyTime start, AnyTime end) const {
    return {writing,
            [&](Code& code) { write_overlap(code, class_of<Owner>(), index_, start.timestamp(), end.timestamp()); }};
  }

 private:
  std::size_t index_;
};

}  // namespace attune::typed
