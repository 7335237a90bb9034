#include "core/transaction/hooks/hook_runner.hpp"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

#include "core/temporal/row_values.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {

template <class Hook>
bool HookRunner::has_any(const Class& mapped, Hook WriteHooks::* kind) const {
  return hooks_ && std::ranges::any_of(*hooks_, [&](const ClassHooks& of) {
           return of.hooks.*kind && (work_.model().is_a(mapped, *of.mapped) || work_.model().is_a(*of.mapped, mapped));
         });
}

template <class Hook, class Call>
void HookRunner::run_each(const Class& mapped, Hook WriteHooks::* kind, const Call& call) {
  constexpr int deepest = 100;
  if (depth_ == deepest) {
    throw Invalid("the hooks of " + mapped.name + " keep setting each other off");
  }
  ++depth_;
  const absl::Cleanup leave = [this] { --depth_; };
  Transaction transaction(work_.shared_from_this(), Lent());
  for (const ClassHooks& of : *hooks_) {
    if (of.hooks.*kind && work_.model().is_a(mapped, *of.mapped)) {
      call(of.hooks.*kind, transaction);
    }
  }
}

bool HookRunner::has_update_hooks(const Class& mapped) const { return has_any(mapped, &WriteHooks::before_update); }

bool HookRunner::has_remove_hooks(const Class& mapped) const { return has_any(mapped, &WriteHooks::before_remove); }

std::optional<Record> HookRunner::before_insert(const Record& record, std::span<const NewValue> handed) {
  if (!has_any(*record.mapped, &WriteHooks::before_insert)) {
    return std::nullopt;
  }
  Record changed{.mapped = record.mapped, .values = record.values, .nulls = record.nulls};
  for (const NewValue& value : handed) {
    changed.values[value.attribute->index] = value.value;
  }
  run_each(*record.mapped, &WriteHooks::before_insert, [&](const auto& hook, Transaction& transaction) {
    hook(transaction, changed);
    if (changed.mapped != record.mapped || changed.values.size() != record.values.size()) {
      throw Invalid("a hook cannot change the class of a new " + record.mapped->name);
    }
  });
  return changed;
}

bool HookRunner::allows_removal(const Row& row, const AsOf& dates) {
  const Class& mapped = work_.model().class_of(row);
  bool is_allowed = true;
  if (has_remove_hooks(mapped)) {
    run_each(mapped, &WriteHooks::before_remove, [&](const auto& hook, Transaction& transaction) {
      is_allowed = is_allowed && hook(transaction, row, dates) == Removal::proceed;
    });
  }
  return is_allowed;
}

void HookRunner::note_edit(LiveObject& object, const Row& before, const AsOf& dates) {
  if (!has_update_hooks(work_.model().class_of(before))) {
    return;
  }
  auto& moments = edited_at_[&object];
  const auto moment = object.root->mapped.business_axis() != nullptr ? dates.business : std::nullopt;
  if (!is_looking_at(object) && std::ranges::count(moments, moment) == 0) {
    moments.push_back(moment);
    edits_.push_back({&object, before, dates});
  }
}

void HookRunner::run_before_updates() {
  if (edits_.empty()) {
    return;
  }
  const absl::Cleanup finish = [this] {
    updated_ = nullptr;
    forget_edits();
    work_.reads().forget_results();  // what the hooks have read lacks the writes that follow
  };
  const Model& model = work_.model();
  for (std::size_t next = 0; next < edits_.size();) {  // a hook may edit further objects
    const Edit edit = edits_[next++];
    const Row* now = version_at(model, edit.object->current, span_of(edit.object->root->placement, edit.dates).moment);
    if (now == nullptr || !edit.object->dirty || same_content(model, edit.before, *now)) {
      continue;
    }
    updated_ = edit.object;
    RowEditor editor = editor_for(*edit.object, edit.dates);
    run_each(model.class_of(*now), &WriteHooks::before_update,
             [&](const auto& hook, Transaction& transaction) { hook(transaction, editor, edit.before); });
  }
}

void HookRunner::forget_edits() {
  edits_.clear();
  edited_at_.clear();
}

}  // namespace attune::detail
