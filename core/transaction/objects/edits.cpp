#include "core/transaction/objects/edits.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/model/about_class.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/graphs/cascades.hpp"
#include "core/transaction/objects/admission.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

using NewValues = absl::InlinedVector<NewValue, 2>;

std::int64_t first_unused_version(const LiveObject& object, const Storage& storage) {
  const Attribute& version = *storage.version;
  const bool is_time = version.type == Type::timestamp;
  // A column may keep no more than milliseconds, so a time advances by whole ones.
  constexpr std::int64_t millisecond = 1000;
  std::int64_t next = is_time ? object.work->clock().tentative().time_since_epoch().count() : 1;
  for (const Row& row : object.current) {
    if (const ValueView old = row.get(version.field); is_time && !old.is_null()) {
      next = std::max(next, old.get<Timestamp>().time_since_epoch().count() + millisecond);
    } else if (!old.is_null()) {
      next = std::max(next, incremented(storage, version, row, std::int64_t{1}).get<std::int64_t>());
    }
  }
  return is_time ? next / millisecond * millisecond : next;
}

Row next_row(LiveObject& object, const Storage& storage, const Row& row, NewValues& values) {
  if (const Attribute* version = storage.version) {
    if (!object.next_version) {
      object.work->objects().save(object);
      object.next_version = first_unused_version(object, storage);
    }
    const std::int64_t next = *object.next_version;
    values.push_back({version, version->type == Type::timestamp
                                   ? admit(storage, *version, Timestamp(std::chrono::microseconds(next)))
                                   : Value(next)});
  }
  return with_values(object.work->model(), row, values);
}

Row assigned_row(LiveObject& object, const Row& row, std::span<const NewValue> given) {
  const Storage& storage = object.work->storage_of(row);
  NewValues changes;
  for (const NewValue& value : given) {
    const Attribute& attribute = own_attribute(storage.mapped, value.attribute);
    Value admitted = admit(storage, attribute, value.value);
    changes.erase(std::ranges::remove(changes, &attribute, &NewValue::attribute).begin(), changes.end());
    if (!same(admitted, row.get(attribute.field))) {
      require_changeable(storage.mapped, attribute);
      changes.push_back({&attribute, std::move(admitted)});
    }
  }
  return changes.empty() ? row : next_row(object, storage, row, changes);
}

void require_in_place(const Class& mapped, std::span<const NewValue> values) {
  for (const NewValue& value : values) {
    if (const Attribute& attribute = own_attribute(mapped, value.attribute); mapped.is_dated() && !attribute.in_place) {
      throw Invalid(fmt::format("{}.{} cannot be changed in place: its mapping lacks inPlaceUpdate=\"true\"",
                                mapped.name, attribute.name));
    }
  }
}

bool changes_key(const Class& mapped, const Row& before, const Row& after) {
  return std::ranges::any_of(mapped.key,
                             [&](std::size_t part) { return differs(mapped.attributes[part], before, after); });
}

Versions edited(const Located& found, EditKind kind, std::span<const NewValue> values) {
  LiveObject& object = found.object;
  const auto assign = [&](const Row& row) { return assigned_row(object, row, values); };
  Timeline timeline =
      kind == EditKind::in_place ? Timeline(object.work->model(), object.current, {}) : timeline_of(object);
  switch (kind) {
    case EditKind::set:
      timeline.replace(found.span.moment, found.span.period, assign);
      break;
    case EditKind::increment:
      timeline.change_each(found.span.period, [&](const Row& row) { return incremented_row(object, row, values); });
      break;
    case EditKind::amend:
      timeline.change_each(found.span.period, assign);
      break;
    case EditKind::in_place:
      timeline.change_in_place(found.span.moment, assign);
      break;
  }
  return timeline.finish();
}

}  // namespace

void throw_missing(const Class& mapped, KeyView identity, const AsOf& dates) {
  throw NotFound(describe_key(mapped, identity) + " does not exist" + describe_date(mapped, dates), about(mapped));
}

RowEditor editor_for(LiveObject& object, const AsOf& dates) {
  return RowEditor({object.work->shared_from_this(), &object}, dates);
}

Located locate(LiveObject& object, const AsOf& dates) {
  const EditSpan span = span_of(object.root->placement, dates);
  refresh(object);
  const Row* row = version_at(object.work->model(), object.current, span.moment);
  if (row == nullptr) {
    throw_missing(object.work->model().class_of(object.key), identity_views(object.root->mapped, object.key), dates);
  }
  return {object, span, *row};
}

Located locate(UnitOfWork& work, const Class& mapped, KeyView identity, const AsOf& dates) {
  const std::vector<Value> typed = typed_identity(mapped, identity);
  const Storage& storage = work.storage(mapped, mapped.source ? typed.front().view() : ValueView());
  if (!mapped.is_abstract()) {
    require_writable(storage);
  }
  const EditSpan span = span_of(storage.placement, dates);
  LiveObject* object = load_object(work, mapped, identity);
  const Row* row = object != nullptr ? version_at(work.model(), object->current, span.moment) : nullptr;
  if (row == nullptr || !work.model().is_a(work.model().class_of(*row), mapped)) {
    throw_missing(mapped, identity, dates);
  }
  return {*object, span, *row};
}

Timeline timeline_of(LiveObject& object) {
  UnitOfWork& work = *object.work;
  const Placement& placement = object.root->placement;
  if (placement.mapped().is_dated() && placement.dialect() == Dialect::postgres &&
      work.options().isolation != Isolation::serializable) {
    throw Invalid(placement.mapped().name +
                  " is dated, so only a serializable transaction may edit it: others cannot rule out overlaps");
  }
  Period processing;
  if (const Axis* axis = placement.mapped().processing_axis()) {
    try {
      processing = {work.clock().fixed_after(placement, object.key, object.latest), placement.infinity(*axis)};
    } catch (const Conflict& too_early) {
      work.fail(too_early);
    }
    work.objects().save(object);
    object.stamped = true;
  }
  return {work.model(), object.current, processing};
}

Row incremented_row(LiveObject& object, const Row& row, std::span<const NewValue> amounts) {
  const Storage& storage = object.work->storage_of(row);
  NewValues changes;
  for (const NewValue& amount : amounts) {
    const Attribute& attribute = own_attribute(storage.mapped, amount.attribute);
    require_changeable(storage.mapped, attribute);
    const Row so_far = changes.empty() ? row : with_values(object.work->model(), row, changes);
    changes.push_back({&attribute, incremented(storage, attribute, so_far, amount.value)});
  }
  // History records even an increment of 0, as Reladomo's does.
  return !storage.mapped.is_dated() && has_values(row, changes) ? row : next_row(object, storage, row, changes);
}

void keep_version(LiveObject& object, const Row& row) {
  const Attribute* attribute = object.work->storage_of(row).version;
  if (const ValueView version = attribute != nullptr ? row.get(attribute->field) : ValueView(); !version.is_null()) {
    const auto* time = version.get_if<Timestamp>();
    object.next_version = time != nullptr ? time->time_since_epoch().count() : version.get<std::int64_t>();
  }
}

void edit_object(LiveObject& object, const AsOf& dates, EditKind kind, std::span<const NewValue> values) {
  UnitOfWork& work = *object.work;
  const Located found = locate(object, dates);
  const Class& mapped = work.model().class_of(found.row);
  if (kind == EditKind::in_place) {
    require_in_place(mapped, values);
  } else {
    require_period(object.root->placement, found.span);
  }
  if (values.empty()) {
    return;
  }
  Versions next = edited(found, kind, values);
  if (mapped.is_dated() || !changes_key(mapped, found.row, next.front())) {
    work.change(object, std::move(next));
    if (object.dirty) {
      work.write_hooks().note_edit(object, found.row, dates);
    }
    if (kind == EditKind::in_place && mapped.processing_axis() != nullptr && object.dirty) {
      work.objects().save(object);
      object.changed_in_place.push_back(*version_at(work.model(), object.current, found.span.moment));
    }
  } else if (work.has_pending()) {  // what refers to the old key has to be written before the key changes
    work.flush();
    edit_object(object, dates, kind, values);
  } else {
    work.write_hooks().note_edit(object, found.row, dates);
    work.change_key(object, next.front());
    hand_down_new_key(work, found.row, next.front());
  }
}

void cut_object(LiveObject& object, const Period& period) {
  refresh(object);
  Timeline timeline = timeline_of(object);
  timeline.cut(period);
  object.work->change(object, timeline.finish());
}

}  // namespace attune::detail
