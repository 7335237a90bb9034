#include "core/transaction/objects/admission.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/temporal/edit_span.hpp"
#include "core/temporal/row_values.hpp"

namespace attune::detail {
namespace {

const char* why_unchangeable(const Class& mapped, const Attribute& attribute) {
  if (attribute.index == mapped.source) {
    return "it chooses the database";
  }
  if (attribute.role != Attribute::Role::plain) {
    return "the dates of an edit decide it";
  }
  if (attribute.key && (!attribute.mutable_key || mapped.is_dated())) {
    return "it is part of the key, without mutablePrimaryKey";
  }
  if (attribute.sql.computed) {
    return "the database computes it";
  }
  if (attribute.read_only) {
    return "it is read-only";
  }
  if (attribute.version && mapped.processing_axis() == nullptr) {
    return "it is the version, which each update advances";
  }
  if (attribute.generation.strategy == KeyStrategy::identity) {
    return "the database assigns it";
  }
  return mapped.discriminator == attribute.index ? "it tells the subclasses apart" : nullptr;
}

Value sum_of(const ValueView& value, const ValueView& amount, Type type) {
  if (type == Type::decimal) {
    return value.get<Decimal>() + convert(amount, type).get<Decimal>();
  }
  if (is_floating(type)) {
    const double more = convert(amount, Type::float64).get<double>();
    const double sum = value.get<double>() + more;
    if (std::isinf(sum) && std::isfinite(more) && std::isfinite(value.get<double>())) {
      throw Invalid("the sum is too large for a double");
    }
    return sum;
  }
  // As a decimal, a sum that is out of range is refused instead of wrapping around.
  return Decimal(value.get<std::int64_t>()) + Decimal(convert(amount, Type::int64).get<std::int64_t>());
}

}  // namespace

void require_writable(const Storage& storage) {
  if (!storage.mapped.transactional) {
    throw Invalid(storage.mapped.name + " is read-only: its mapping does not say objectType=\"transactional\"");
  }
  if (storage.placement.options().read_only) {
    throw Invalid(storage.mapped.name + " is configured as read-only (txParticipation)");
  }
}

const Attribute& own_attribute(const Class& mapped, const Attribute* attribute) {
  if (attribute == nullptr || attribute->index >= mapped.attributes.size() ||
      mapped.attributes[attribute->index].name != attribute->name) {
    throw Invalid(fmt::format("{} has no attribute {}", mapped.name, attribute != nullptr ? attribute->name : "given"));
  }
  return mapped.attributes[attribute->index];
}

bool is_changeable(const Class& mapped, const Attribute& attribute) {
  return why_unchangeable(mapped, attribute) == nullptr;
}

void require_changeable(const Class& mapped, const Attribute& attribute) {
  if (const char* reason = why_unchangeable(mapped, attribute)) {
    throw Invalid(fmt::format("{}.{} cannot be changed: {}", mapped.name, attribute.name, reason));
  }
}

Value admit(const Storage& storage, const Attribute& attribute, const ValueView& value) {
  Value fitted = fit(storage.mapped, attribute, value);
  if (const auto* instant = fitted.get_if<Timestamp>()) {
    return as_stored(storage.placement, attribute, *instant);
  }
  if (!fitted.is_null() && attribute.form == Form::plain && storage.placement.holds_uuids(attribute)) {
    return fit(storage.mapped, {.name = attribute.name, .type = Type::string, .form = Form::uuid}, fitted);
  }
  return fitted;
}

void require_digits_within_scale(const Attribute& attribute, const ValueView& stored) {
  const auto* number = stored.get_if<Decimal>();
  if (number != nullptr && attribute.precision != 0 && number->scale() > attribute.scale) {
    throw Invalid(fmt::format("at the scale of {}, which is {}, the result would lose digits of {}", attribute.name,
                              attribute.scale, to_text(stored)));
  }
}

Value incremented(const Storage& storage, const Attribute& attribute, const Row& row, const ValueView& amount) {
  const ValueView value = row.is_null(attribute.field) ? attribute.default_if_null.view() : row.get(attribute.field);
  Value sum;
  try {
    if (!is_number(attribute.type)) {
      throw Invalid("it is not a number");
    }
    if (value.is_null() || amount.is_null()) {
      throw Invalid(value.is_null() ? "it is null" : "the amount is null");
    }
    require_digits_within_scale(attribute, value);
    sum = sum_of(value, amount, attribute.type);
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("cannot increment {} of {}: {}", attribute.name,
                              describe_row(storage.placement.model(), row), error.what()));
  }
  return fit(storage.mapped, attribute, sum);
}

}  // namespace attune::detail
