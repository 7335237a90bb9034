// The part of UnitOfWork that buffers changes and flushes them.
#include <algorithm>

#include "core/engine/engine.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/flush/write_order.hpp"
#include "core/transaction/flush/write_sender.hpp"
#include "core/transaction/holds/draft_keys.hpp"
#include "core/transaction/objects/admission.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

bool changes_constrained(const Class& mapped, const Row& before, const Row& after) {
  return std::ranges::any_of(mapped.watched,
                             [&](std::size_t index) { return differs(mapped.attributes[index], before, after); });
}

void settle(LiveObject& object) {
  object.stored = object.current;
  object.changed_in_place.clear();
  object.steps.clear();
  object.left_out.clear();
  object.dirty = object.awaits_key = object.awaits_values = object.assumed_new = object.replaced =
      object.purge_pending = false;
}

}  // namespace

void UnitOfWork::prepare_change(LiveObject& object, const Row& row) {
  const Storage& target = storage_of(row);
  require_may_write(target);
  links_.claim(target.placement, &row);
  if (draft_) {
    draft_(object);
  } else if (!object.changed && !object.awaits_key && allows_drafts(target)) {
    require_not_in_draft(*this, target, row);
  }
  objects_.save(object);
  ++changes_;
  reads_.forget_results();
  object.changed = true;
  object.epoch = epoch_;
  if (!std::exchange(object.dirty, true)) {
    dirty_.push_back(&object);
  }
  pending_keys_ = pending_keys_ || object.awaits_key;
  if (std::exchange(last_pending_, &target) != &target) {
    pending_families_.insert(target.family);
    written_families_.insert(target.family);
    const CallLimits limits = links_.limits_for(target.placement);  // the shard may have to be opened
    pending_spreads_ = pending_spreads_ || target.aliased;
    last_pending_spreads_ = engine().writes_spread(target.placement);
  }
  // A new row sets off no cascade, and no trigger that is for other writes.
  const bool is_insert = object.assumed_new && object.stored.empty();
  pending_spreads_ = pending_spreads_ ||
                     (last_pending_spreads_ && (!is_insert || target.placement.known_columns().inserts_may_spread()));
}

void UnitOfWork::change(LiveObject& object, Versions next) {
  if (std::ranges::equal(next, object.current, {}, &Row::data, &Row::data)) {
    return;
  }
  const bool was_dirty = object.dirty;
  prepare_change(object, next.empty() ? object.current.front() : next.front());
  if (const Class& mapped = object.root->mapped; was_dirty && !mapped.is_dated() && !object.stored.empty()) {
    if (object.current.empty()) {
      object.replaced = true;
      object.steps.clear();
    } else if (!next.empty() &&
               changes_constrained(model().class_of(next.front()), object.current.front(), next.front())) {
      object.steps.push_back(object.current.front());
    }
  }
  object.current = std::move(next);
  object.awaits_values =
      !object.current.empty() &&
      (object.awaits_key || !read_back(storage_of(object.current.back()), options_.isolation).empty());
}

void UnitOfWork::purge(LiveObject& object) {
  refresh(object);
  if (!object.root->mapped.is_dated()) {
    change(object, {});
    return;
  }
  prepare_change(object, object.key);
  object.current.clear();
  object.purged = object.purge_pending = true;
  object.latest = Timestamp::min();
}

void UnitOfWork::change_key(LiveObject& object, const Row& next) {
  if (in_draft()) {
    throw Invalid("a draft cannot change the key of " + describe_row(model(), object.key));
  }
  const Storage& target = storage_of(next);
  if (allows_drafts(target)) {
    require_not_in_draft(*this, target, next);
  }
  change(object, {next});
  // Others' rows may follow the key, by ON UPDATE CASCADE.
  pending_spreads_ = true;
  flush();
  objects_.move_to_key(object, next);
}

Link& UnitOfWork::write_unseen_rows(const Placement& placement) {
  if (in_draft()) {
    throw Invalid("a draft cannot keep the effects of raw SQL");
  }
  links_.claim(placement);
  Link& link = links_.for_writing(placement);
  link.committer().wrote_unknown_rows();
  ++changes_;
  read_afresh();
  return link;
}

void UnitOfWork::read_afresh() {
  wrote_unseen_rows_ = true;
  forget_what_was_read();
}

bool UnitOfWork::has_written(const Storage& storage) const {
  return wrote_unseen_rows_ || pending_spreads_ || written_families_.contains(storage.family);
}

void UnitOfWork::forget_what_was_read() {
  ++epoch_;
  reads_.read_ahead().clear();
  reads_.forget_results();
  if (!options_.optimistic) {  // which has to compare them with what is stored
    reads_.forget_seen();
  }
}

void UnitOfWork::forget_pending() {
  pending_families_.clear();
  last_pending_ = nullptr;
  pending_spreads_ = pending_keys_ = false;
}

void UnitOfWork::make_load() {
  is_load_ = true;
  write_hooks_.switch_off();
}

void UnitOfWork::require_may_write(const Storage& storage) const {
  if (!is_load_) {
    require_writable(storage);
  }
}

void UnitOfWork::flush_and_let_go() {
  flush();
  objects_ = ObjectTable();
  forget_what_was_read();
}

void UnitOfWork::flush_for_reading() {
  if (!write_hooks_.holds_up_flush()) {
    flush();
  }
}

void UnitOfWork::flush_for_keys() {
  if (pending_keys_) {
    flush_for_reading();
  }
}

void UnitOfWork::flush_for_look_up() {
  if (pending_keys_ || pending_spreads_) {
    flush_for_reading();
  }
}

void UnitOfWork::flush(AfterWrites after) {
  require_usable();
  if (dirty_.empty()) {
    return;
  }
  if (write_hooks_.holds_up_flush()) {
    throw Invalid(
        "a hook before an update runs inside a flush, so it cannot do what needs another: plain SQL, locks, "
        "savepoints, set-based writes, upserts, or reading what the database makes for a new object");
  }
  try {
    write_hooks_.run_before_updates();
    require_usable();
    write_dirty(after);
  } catch (...) {
    note_failure();
    throw;
  }
}

void UnitOfWork::append_writes(LiveObject& object, std::vector<RowWrite>& writes) {
  std::span<const Row> stored = object.stored;
  if (object.purge_pending) {
    // Earlier versions may have been of any class in the hierarchy.
    const std::vector<const Class*> classes = model().with_descendants(object.root->mapped);
    std::for_each(classes.rbegin(), classes.rend(), [&](const Class* member) {
      writes.push_back(
          {&object, &storage(engine().topology().beside(object.root->placement, *member)), object.key, Row(), true});
    });
    stored = {};
  } else if (object.replaced && !object.current.empty()) {
    writes.push_back({&object, &storage_of(stored.front()), stored.front(), Row()});
    stored = {};
  }
  const Timestamp now = object.stamped ? clock_.fixed() : Timestamp::min();
  for (VersionChange& change : changes_between(model(), stored, object.current, object.changed_in_place, now)) {
    const Storage& target = storage_of(change.after ? change.after : change.before);
    writes.push_back({&object, &target, std::move(change.before), std::move(change.after)});
  }
}

void UnitOfWork::write_dirty(AfterWrites after) {
  std::vector<RowWrite> writes;
  writes.reserve(dirty_.size());
  for (LiveObject* object : dirty_) {
    append_writes(*object, writes);
  }
  writes = in_write_order(std::move(writes));
  if (links_.writes_to_several()) {  // all take their databases in one order, so that their flushes do not deadlock
    std::ranges::stable_sort(writes, {},
                             [&](const RowWrite& write) { return links_.rank_of(write.storage->placement); });
  }
  send_writes(*this, writes, after);
  for (const RowWrite& write : writes) {
    if (write.object->awaits_values && write.after) {
      write.object->current = {write.after};
    }
    if (write.object->awaits_key) {
      objects_.move_to_key(*write.object, write.after);
      if (allows_drafts(*write.storage)) {
        require_not_in_draft(*this, *write.storage, write.after);
      }
    }
  }
  for (LiveObject* object : std::exchange(dirty_, {})) {
    if (object->assumed_new && object->current.empty()) {  // nothing was sent, so nothing was learnt about the key
      object->epoch = 0;
    }
    settle(*object);
  }
  if (pending_spreads_) {
    read_afresh();
  }
  forget_pending();
}

}  // namespace attune::detail
