#include "core/transaction/objects/insertion.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "attune/uuid.hpp"
#include "core/model/about_class.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/objects/admission.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"
#include "core/value/zero_of.hpp"

namespace attune::detail {
namespace {

Value first_value(UnitOfWork& work, const Storage& storage, const Attribute& attribute, const Value& given) {
  const Class& mapped = storage.mapped;
  if (attribute.role == Attribute::Role::from || attribute.role == Attribute::Role::to) {
    return Timestamp();
  }
  if (mapped.discriminator == attribute.index && !mapped.discriminator_value.is_null()) {
    return admit(storage, attribute, mapped.discriminator_value);
  }
  if (given.is_null() && attribute.version) {
    const Timestamp now = std::chrono::floor<std::chrono::milliseconds>(work.clock().tentative());
    return attribute.type == Type::timestamp ? admit(storage, attribute, now) : Value(std::int64_t{1});
  }
  return given.is_null() && attribute.generation.strategy != KeyStrategy::given ? Value()
                                                                                : admit(storage, attribute, given);
}

// What Attune makes itself, or a dependent takes from its owner, goes before the column's default.
bool is_left_to_database(const Record& record, const Attribute& attribute, const Value& given) {
  return attribute.sql.computed ||
         (attribute.sql.has_default && &given == &record.values[attribute.index] && !attribute.version &&
          attribute.generation.strategy == KeyStrategy::given && record.mapped->discriminator != attribute.index &&
          leaves_to_database(record, attribute));
}

// An undated key is not looked up first: the table's own constraint refuses a duplicate.
LiveObject& object_for(UnitOfWork& work, const Storage& storage, const NewRow& made) {
  if (storage.mapped.is_dated() || (work.in_draft() && !made.awaits_key)) {
    return load_object(work, made.row);
  }
  LiveObject& object = made.awaits_key ? work.objects().add_unlisted(work, storage, made.row)
                                       : work.objects().find_or_add(work, storage, made.row);
  if (object.epoch != work.epoch()) {
    work.objects().save(object);
    object.stored.clear();
    object.current.clear();
    object.assumed_new = true;
    object.awaits_key = made.awaits_key;
  }
  return object;
}

// As in Reladomo, whole numbers are left alone, since they are mostly codes and references.
bool is_amount(const Attribute& attribute) {
  return is_number(attribute.type) && !is_integer(attribute.type) && !attribute.key && !attribute.read_only;
}

std::vector<NewValue> amounts_of(const Class& mapped, const Row& row) {
  if (!can_take_increment(mapped)) {
    throw Invalid(mapped.name +
                  " cannot be inserted with an increment: that needs a business date, and a float, double or "
                  "BigDecimal attribute to add to");
  }
  std::vector<NewValue> amounts;
  for (const Attribute& attribute : mapped.attributes) {
    if (const ValueView amount = row.get(attribute.field);
        is_amount(attribute) && !amount.is_null() && !same(amount, std::int64_t{0})) {
      amounts.push_back({&attribute, amount});
    }
  }
  return amounts;
}

}  // namespace

// Keys are generated last, so that a value that is refused uses up none.
NewRow new_row(UnitOfWork& work, const Storage& storage, const Record& record, std::span<const NewValue> handed) {
  absl::InlinedVector<Value, 16> values;
  NewRow made;
  for (const Attribute& attribute : storage.mapped.attributes) {
    const Value& given = given_value(record, handed, attribute.index);
    if (is_left_to_database(record, attribute, given)) {
      values.push_back(zero_of(attribute.type));
      made.left_out.push_back(attribute.index);
      made.awaits_key = made.awaits_key || attribute.key;
    } else {
      values.push_back(first_value(work, storage, attribute, given));
    }
  }
  for (const Attribute& attribute : storage.mapped.attributes) {
    if (attribute.generation.strategy == KeyStrategy::given) {
      continue;
    }
    Value& value = values[attribute.index];
    if (!value.is_null()) {
      work.keys().note_given(storage, attribute, value);
    } else if (&attribute == storage.identity) {
      value = convert(std::int64_t{0}, attribute.type);
      made.left_out.push_back(attribute.index);
      made.awaits_key = true;
    } else if (const KeyStrategy strategy = attribute.generation.strategy; strategy >= KeyStrategy::uuid4) {
      value = (strategy == KeyStrategy::uuid4 ? Uuid::version4() : Uuid::version7()).to_string();
    } else {
      value = fit(storage.mapped, attribute, work.keys().next(storage, attribute));
    }
  }
  made.row = make_row(storage.mapped, std::span<const Value>(values));
  return made;
}

const Storage& storage_for_record(UnitOfWork& work, const Record& record, std::span<const NewValue> handed) {
  const Class& mapped = *record.mapped;
  if (mapped.is_abstract()) {
    throw Invalid(mapped.name + " is abstract: insert one of its subclasses");
  }
  const auto source = mapped.source;
  const Storage& storage = work.storage(
      mapped, source ? fit(mapped, mapped.attributes[*source], given_value(record, handed, *source)) : Value());
  work.require_may_write(storage);
  return storage;
}

bool can_take_increment(const Class& mapped) {
  return mapped.business_axis() != nullptr && std::ranges::any_of(mapped.attributes, is_amount);
}

void require_well_formed(const Record& record) {
  if (record.mapped == nullptr) {
    throw Invalid("a record has no class");
  }
  if (record.values.size() != record.mapped->attributes.size()) {
    throw Invalid(fmt::format("a record of {} needs {} values, not {}", record.mapped->name,
                              record.mapped->attributes.size(), record.values.size()));
  }
}

const Value& given_value(const Record& record, std::span<const NewValue> handed, std::size_t attribute) {
  const auto found = std::ranges::find(handed, attribute, [](const NewValue& value) { return value.attribute->index; });
  return found != handed.end() ? found->value : record.values[attribute];
}

LiveObject& insert_object(UnitOfWork& work, const Record& given, std::span<const NewValue> handed, const AsOf& dates,
                          InsertKind kind) {
  require_well_formed(given);
  const std::optional<Record> hooked = work.write_hooks().before_insert(given, handed);
  const Record& record = hooked ? *hooked : given;
  const Class& mapped = *record.mapped;
  const Storage& storage = storage_for_record(work, record, handed);
  const EditSpan span = span_of(storage.placement, dates);
  require_period(storage.placement, span);
  NewRow made = new_row(work, storage, record, handed);
  if (!made.left_out.empty() && work.in_draft() && storage.identity != &mapped.attributes[made.left_out.front()]) {
    throw Invalid(fmt::format("a draft cannot leave {}.{} to the database: give it a value", mapped.name,
                              mapped.attributes[made.left_out.front()].name));
  }
  const std::vector<NewValue> amounts =
      kind == InsertKind::with_increment ? amounts_of(mapped, made.row) : std::vector<NewValue>();

  LiveObject& object = object_for(work, storage, made);
  const Timestamp free_until = Timeline(work.model(), object.current, {}).free_until(span.period);
  if (kind == InsertKind::plain ? free_until != span.period.to : free_until == span.period.from) {
    throw Conflict(
        describe_row(work.model(), made.row) + " already exists" +
            (mapped.business_axis() != nullptr ? " in the period of the insert, from " + to_text(free_until) : ""),
        Conflict::Retry::useless, about(mapped));
  }
  Timeline timeline = timeline_of(object);
  if (!amounts.empty()) {
    timeline.change_each(span.period, [&](const Row& row) { return incremented_row(object, row, amounts); });
  }
  timeline.add(made.row, {span.period.from, free_until});
  work.change(object, timeline.finish());
  object.awaits_values = object.awaits_values || !made.left_out.empty();
  object.left_out = std::move(made.left_out);
  if (object.current.size() == 1) {
    keep_version(object, made.row);
  }
  return object;
}

}  // namespace attune::detail
