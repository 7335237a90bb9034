// Runs the application's hooks for one transaction. An update's wait for the flush, so that they see all its edits.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <optional>
#include <span>
#include <vector>

#include "core/transaction/hooks/hook_list.hpp"
#include "core/transaction/objects/live_object.hpp"

namespace attune::detail {

class HookRunner {
 public:
  HookRunner(UnitOfWork& work, HookList::Snapshot hooks) : work_(work), hooks_(std::move(hooks)) {}

  void switch_off() { hooks_ = nullptr; }
  // For some of the objects that a query on the class finds.
  bool has_update_hooks(const Class& mapped) const;
  bool has_remove_hooks(const Class& mapped) const;

  // The record as the hooks have left it, if there are any.
  std::optional<Record> before_insert(const Record& record, std::span<const NewValue> handed);
  bool allows_removal(const Row& row, const AsOf& dates);
  void note_edit(LiveObject& object, const Row& before, const AsOf& dates);
  void run_before_updates();
  void forget_edits();

  bool is_running() const { return depth_ > 0; }
  bool holds_up_flush() const { return updated_ != nullptr; }
  bool is_looking_at(const LiveObject& object) const { return updated_ == &object; }

 private:
  struct Edit {
    LiveObject* object;
    Row before;
    AsOf dates;
  };

  template <class Hook>
  bool has_any(const Class& mapped, Hook WriteHooks::* kind) const;
  template <class Hook, class Call>
  void run_each(const Class& mapped, Hook WriteHooks::* kind, const Call& call);

  UnitOfWork& work_;
  HookList::Snapshot hooks_;
  std::vector<Edit> edits_;  // the first since the last flush, of each object at each business date
  absl::flat_hash_map<const LiveObject*, std::vector<std::optional<Timestamp>>> edited_at_;
  const LiveObject* updated_ = nullptr;
  int depth_ = 0;
};

}  // namespace attune::detail
