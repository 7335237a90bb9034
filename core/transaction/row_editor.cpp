#include <array>

#include "attune/transaction.hpp"
#include "core/transaction/graphs/cascades.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune {
namespace {

using detail::EditKind;

void guarded_edit(detail::LiveObject& object, const AsOf& dates, EditKind kind, std::span<const NewValue> values) {
  object.work->guarded([&] { detail::edit_object(object, dates, kind, values); });
}

}  // namespace

RowEditor::RowEditor(std::shared_ptr<detail::LiveObject> object, const AsOf& dates)
    : object_(std::move(object)), dates_(dates) {}

Row RowEditor::row() const {
  return object_->work->guarded([&] { return detail::row_with_key(*object_, dates_); });
}

void RowEditor::set(const Attribute& attribute, const ValueView& value) {
  set_all(std::array{NewValue{&attribute, value}});
}

void RowEditor::increment(const Attribute& attribute, const ValueView& amount) {
  increment_all(std::array{NewValue{&attribute, amount}});
}

void RowEditor::amend(const Attribute& attribute, const ValueView& value) {
  amend_all(std::array{NewValue{&attribute, value}});
}

void RowEditor::set_in_place(const Attribute& attribute, const ValueView& value) {
  set_all_in_place(std::array{NewValue{&attribute, value}});
}

void RowEditor::set_all(std::span<const NewValue> values) { guarded_edit(*object_, dates_, EditKind::set, values); }

void RowEditor::increment_all(std::span<const NewValue> amounts) {
  guarded_edit(*object_, dates_, EditKind::increment, amounts);
}

void RowEditor::amend_all(std::span<const NewValue> values) { guarded_edit(*object_, dates_, EditKind::amend, values); }

void RowEditor::set_all_in_place(std::span<const NewValue> values) {
  guarded_edit(*object_, dates_, EditKind::in_place, values);
}

}  // namespace attune
