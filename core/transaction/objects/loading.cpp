#include "core/transaction/objects/loading.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/engine/engine.hpp"
#include "core/model/lazy.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

Selection by_key(const Class& mapped, KeyView identity, const Filter& more = {}) {
  std::vector<Filter> conditions;
  for (std::size_t at = mapped.unstored_source() ? 1 : 0; at < identity.size(); ++at) {
    conditions.push_back(expr::equal(mapped.identity[at], identity[at]));
  }
  conditions.push_back(more);
  return {.filter = expr::all_of(std::move(conditions))};
}

Row only_row(const Class& mapped, KeyView identity, const RowList& rows) {
  if (rows.size() > 1) {
    throw Invalid(fmt::format("{} stored rows have the key of {}", rows.size(), describe_key(mapped, identity)));
  }
  return rows.empty() ? Row() : rows[0];
}

// What is buffered for other keys cannot change this one's rows, so there is usually nothing to flush.
RowList select_key(UnitOfWork& work, const Storage& root, KeyView identity, const Filter& more = {}) {
  work.flush_for_look_up();
  if (auto& ahead = work.reads().read_ahead(); !ahead.empty()) {
    if (const auto found = ahead.extract(object_key(root, identity))) {
      return found.mapped();
    }
  }
  work.links().for_reading(root.placement).expect_writes();
  Selection selection = by_key(root.mapped, identity, more);
  selection.with_lazy = true;
  return work.reads().from_database(root.placement, selection);
}

// The program may have decided on the strength of rows from the cache, or of rows without their lazy attributes.
void require_as_seen(UnitOfWork& work, const Storage& root, KeyView identity, const Versions& stored) {
  const Model& model = work.model();
  const Axis* processing = root.mapped.processing_axis();
  for (const Row& seen : work.reads().seen(object_key(root, identity))) {
    if (processing != nullptr && time_of(root.mapped, seen, processing->to) != root.placement.infinity(*processing)) {
      continue;
    }
    if (std::ranges::none_of(stored, [&](const Row& row) { return same_row(model, row, seen); })) {
      work.fail_as_outdated(root.placement, seen);
    }
  }
}

struct StoredVersions {
  Versions rows;
  Timestamp latest = Timestamp::min();
};

// One query gives the open rows, and any closed one that the processing time would have to follow.
Filter open_or_recent(UnitOfWork& work, const Storage& root) {
  const Axis* axis = root.mapped.processing_axis();
  if (axis == nullptr) {
    return {};
  }
  const Timestamp now = std::min(work.clock().tentative(), root.placement.infinity(*axis));
  return expr::apply(Op::greater_equal, {expr::attribute(axis->to), expr::constant(now)});
}

StoredVersions read_dated(UnitOfWork& work, const Storage& root, KeyView identity) {
  const auto ahead = work.reads().read_ahead().extract(object_key(root, identity));
  const RowList rows = ahead ? ahead.mapped() : select_key(work, root, identity, open_or_recent(work, root));
  const Axis* axis = root.mapped.processing_axis();
  if (axis == nullptr) {
    return {{rows.begin(), rows.end()}};
  }
  StoredVersions stored;
  for (const Row& row : rows) {
    const Timestamp out = time_of(root.mapped, row, axis->to);
    const bool is_open = out == root.placement.infinity(*axis);
    stored.latest = std::max(stored.latest, is_open ? time_of(root.mapped, row, axis->from) : out);
    if (is_open) {
      stored.rows.push_back(row);
    }
  }
  return stored;
}

// A row that needs no query of the database, if an edit may start from one.
Row row_at_hand(UnitOfWork& work, const Storage& root, KeyView identity) {
  const bool optimistic = work.options().optimistic;
  if (root.mapped.is_dated() || (optimistic && (root.version == nullptr || work.wrote_unseen_rows()))) {
    return {};
  }
  if (const auto seen = work.reads().seen(object_key(root, identity)); !seen.empty()) {
    return has_unread(work.model().class_of(seen.front()), seen.front()) ? Row() : seen.front();
  }
  if (optimistic && !root.mapped.has_lazy && work.reads().uses_cache_for_keys(root)) {
    return only_row(root.mapped, identity, work.reads().from_cache(root.placement, by_key(root.mapped, identity)));
  }
  return {};
}

StoredVersions read_stored(UnitOfWork& work, const Storage& root, KeyView identity, bool changed_here) {
  StoredVersions stored;
  if (Row row = changed_here ? Row() : row_at_hand(work, root, identity)) {
    stored.rows.push_back(std::move(row));
    return stored;
  }
  if (root.mapped.is_dated()) {
    stored = read_dated(work, root, identity);
  } else if (Row row = only_row(root.mapped, identity, select_key(work, root, identity))) {
    stored.rows.push_back(std::move(row));
  }
  if ((work.options().optimistic || (root.mapped.has_lazy && !work.reads_are_stable())) && !changed_here) {
    require_as_seen(work, root, identity, stored.rows);
  }
  return stored;
}

void install(LiveObject& object, StoredVersions stored) {
  UnitOfWork& work = *object.work;
  if (const auto source = object.root->mapped.unstored_source()) {
    const ValueView named = object.key.get(object.root->mapped.attributes[*source].field);
    for (Row& row : stored.rows) {
      row = with_source(work.model(), row, named);
    }
  }
  object.stored = stored.rows;
  object.current = std::move(stored.rows);
  object.latest = object.stamped ? object.latest : stored.latest;
  object.epoch = work.epoch();
}

Row named_by(const Model& model, const Row& row, KeyView identity) {
  return model.class_of(row).source ? with_source(model, row, identity.front()) : row;
}

LiveObject* load_abstract(UnitOfWork& work, const Storage& storage, KeyView identity) {
  const Axis* axis = storage.mapped.processing_axis();
  const Filter open = axis != nullptr ? expr::equal(axis->to, storage.placement.infinity(*axis)) : Filter();
  const RowList rows = select_versions(work, storage, identity, open);
  if (rows.empty()) {
    return nullptr;
  }
  const Storage* root = work.storage_of(rows[0]).root;
  if (!std::ranges::all_of(rows, [&](const Row& row) { return work.storage_of(row).root == root; })) {
    throw Invalid(describe_key(storage.mapped, identity) + " is the key of objects in several subclasses: name one");
  }
  return &load_object(work, named_by(work.model(), rows[0], identity));
}

}  // namespace

std::vector<Value> typed_identity(const Class& mapped, KeyView identity) {
  if (identity.size() != mapped.identity.size()) {
    throw Invalid(
        fmt::format("the key of {} has {} values, not {}", mapped.name, mapped.identity.size(), identity.size()));
  }
  std::vector<Value> values;
  values.reserve(identity.size());
  for (const std::size_t index : mapped.identity) {
    const Attribute& attribute = mapped.attributes[index];
    try {
      const ValueView& given = identity[values.size()];
      values.push_back(convert(given, attribute.type));
      if (given.get_if<std::int64_t>() != nullptr && !same(given, values.back())) {  // it could name another row
        throw Invalid(fmt::format("a {} would round {}", java_name(attribute.type), to_text(given)));
      }
    } catch (const Invalid& error) {
      throw Invalid(fmt::format("{}.{}: {}", mapped.name, attribute.name, error.what()));
    }
  }
  return values;
}

const Storage& storage_for(UnitOfWork& work, const Class& mapped, KeyView identity) {
  return work.storage(mapped, mapped.source ? identity.front() : ValueView());
}

RowList select_versions(UnitOfWork& work, const Storage& storage, KeyView identity, const Filter& filter) {
  return work.reader().select(storage.placement, by_key(storage.mapped, identity, filter));
}

void refresh(LiveObject& object) {
  UnitOfWork& work = *object.work;
  // An edit could not tell a stand-in from a value, though it may leave that of an identity as it is.
  if (object.left_out.size() > (object.awaits_key && object.root->identity != nullptr ? 1U : 0U) && object.dirty) {
    work.flush();
  }
  if (object.epoch != work.epoch()) {
    const Row key = object.key;
    const KeyViews identity = identity_views(object.root->mapped, key);
    install(object, object.listed ? read_stored(work, *object.root, identity, object.changed) : StoredVersions());
  }
}

void take_as_stored(UnitOfWork& work, const Row& locked) {
  LiveObject& object = work.objects().find_or_add(work, work.storage_of(locked), locked);
  work.objects().save(object);
  install(object, {{locked}});
}

void ReadAhead::add(const Class& mapped, KeyView identity) {
  if ((!mapped.is_dated() && classes_ == Classes::dated) || mapped.is_abstract() ||
      std::ranges::any_of(identity, &ValueView::is_null)) {
    return;
  }
  const Storage& root = *storage_for(work_, mapped, identity).root;
  ObjectKey key = object_key(root, identity);
  const LiveObject* live = work_.objects().find(key);
  const bool is_at_hand =
      live == nullptr && !work_.options().optimistic && static_cast<bool>(row_at_hand(work_, root, identity));
  if ((live == nullptr || live->epoch != work_.epoch()) && !is_at_hand) {
    keys_[&root][std::move(key)].assign(identity.begin() + (mapped.unstored_source() ? 1 : 0), identity.end());
  }
}

void ReadAhead::add(const Row& row) {
  const Class& mapped = work_.model().class_of(row);
  add(mapped, identity_views(mapped, row));
}

void ReadAhead::run() {
  for (const auto& [root, keys] : std::exchange(keys_, {})) {
    SelectionBatch batch{.attributes = root->mapped.key, .common = {.filter = open_or_recent(work_, *root)}};
    for (const auto& [name, values] : keys) {
      batch.keys.push_back(values);
    }
    const std::vector<RowList> lists = work_.reader().select_each(root->placement, batch);
    auto list = lists.begin();
    for (const auto& [name, values] : keys) {
      work_.reads().read_ahead()[name] = *list++;
    }
  }
}

LiveObject& load_object(UnitOfWork& work, const Row& row) {
  work.flush_for_keys();
  LiveObject& object = work.objects().find_or_add(work, work.storage_of(row), row);
  refresh(object);
  return object;
}

LiveObject* load_object(UnitOfWork& work, const Class& mapped, KeyView identity) {
  const std::vector<Value> values = typed_identity(mapped, identity);
  const KeyViews typed(values.begin(), values.end());
  const Storage& root = *storage_for(work, mapped, typed).root;
  if (mapped.is_abstract()) {
    return load_abstract(work, root, typed);
  }
  work.flush_for_keys();
  if (LiveObject* known = work.objects().find(object_key(root, typed))) {
    refresh(*known);
    return known;
  }
  StoredVersions stored = read_stored(work, root, typed, false);
  if (stored.rows.empty()) {
    return nullptr;
  }
  // The stored key may be spelt differently, as in a column that ignores case, and be live already.
  LiveObject& object = work.objects().find_or_add(work, root, named_by(work.model(), stored.rows.front(), typed));
  if (object.epoch != work.epoch()) {
    install(object, std::move(stored));
  }
  return &object;
}

Row find_undated(UnitOfWork& work, const Class& mapped, KeyView identity) {
  const std::vector<Value> values = typed_identity(mapped, identity);
  const KeyViews typed(values.begin(), values.end());
  const Storage& root = *storage_for(work, mapped, typed).root;
  work.flush_for_look_up();
  const auto live = [&](const ObjectKey& key) -> const LiveObject* {
    const LiveObject* object = work.objects().find(key);
    return object != nullptr && object->epoch == work.epoch() ? object : nullptr;
  };
  const ObjectKey key = object_key(root, typed);
  const LiveObject* object = live(key);
  Row row;
  if (object == nullptr) {
    row = only_row(mapped, typed, work.reads().by_key(root, key, by_key(mapped, typed)));
    object = row ? live(object_key(root, row)) : nullptr;
  }
  if (object != nullptr) {
    row = object->current.empty() ? Row() : object->current.front();
  }
  return row && work.model().is_a(work.model().class_of(row), mapped) ? named_by(work.model(), row, typed) : Row();
}

}  // namespace attune::detail
