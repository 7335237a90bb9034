#include "core/topology/placement.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "attune/uuid.hpp"
#include "core/model/trim.hpp"
#include "core/topology/names.hpp"
#include "core/topology/topology.hpp"
#include "core/topology/zone.hpp"
#include "core/value/at_scale.hpp"

namespace attune::detail {
namespace {

constexpr Timestamp infinity_for_null = Date(std::chrono::year(9999) / 12 / 20);

// A double's last digits are the errors of the sums that made it, and no part of what anyone stored.
bool has_rounding_errors(const Decimal& number) {
  constexpr Decimal::Digits trusted = 10'000'000'000'000;
  return number.digits() >= trusted || number.digits() <= -trusted;
}

}  // namespace

Placement::Placement(Topology& topology, const Class& mapped, Route route, Value source)
    : topology_(topology),
      mapped_(mapped),
      route_(std::move(route)),
      dialect_(route_.database->dialect()),
      source_(std::move(source)),
      database_zone_(std::make_unique<Zone>(route_.time_zone)) {
  const auto known = [&](const std::string& java) -> std::optional<Timestamp> {
    return topology.find_constant(java) ? std::optional(topology.constant(java, Type::timestamp).get<Timestamp>())
                                        : std::nullopt;
  };
  for (const Axis& axis : mapped.axes) {
    AxisDates dates{known(axis.infinity), known(axis.default_date)};
    const bool defaults_to_infinity =
        axis.default_date == axis.infinity || (dates.default_date && dates.default_date == dates.infinity);
    if (axis.infinity_is_null) {
      dates.infinity = infinity_for_null;
    }
    if (defaults_to_infinity) {
      dates.default_date = dates.infinity;
    } else if (dates.default_date) {
      dates.default_date = topology.runtime_zone().to_instant(*dates.default_date);
    }
    axis_dates_.push_back(dates);
  }
}

Placement::~Placement() = default;

const Model& Placement::model() const { return topology_.model(); }
const ClassOptions& Placement::options() const { return topology_.settings().classes[mapped_.index].options; }

TableName Placement::table(const Class& owner) const {
  const ClassOptions& own = topology_.settings().classes[owner.index].options;
  return stored_table(dialect_, route_.schema.empty() ? own.schema : route_.schema,
                      own.table.empty() ? owner.table : own.table);
}

std::string Placement::column(const Attribute& attribute) const { return stored_name(dialect_, attribute.column); }

const Zone& Placement::zone_of(const Attribute& attribute) const {
  return attribute.zone == ColumnZone::database ? *database_zone_ : topology_.runtime_zone();
}

bool Placement::holds_utc(const Attribute& attribute) const {
  return attribute.zone == ColumnZone::utc || zone_of(attribute).is_utc();
}

Timestamp Placement::to_wall_clock(const Attribute& attribute, Timestamp instant) const {
  const Axis* axis = axis_ending_at(attribute);
  if (holds_utc(attribute) || (axis != nullptr && instant == infinity(*axis)) || is_infinite(instant)) {
    return instant;
  }
  return zone_of(attribute).to_wall_clock(instant);
}

Value Placement::to_column(const Attribute& attribute, const ValueView& value) const {
  if (const auto* text = value.get_if<std::string_view>(); text != nullptr && holds_uuids(attribute)) {
    const std::optional<Uuid> uuid = Uuid::parse(*text);
    return uuid ? Value(uuid->to_string()) : Value(value);
  }
  const auto* instant = value.get_if<Timestamp>();
  if (instant == nullptr || attribute.type != Type::timestamp) {
    return value;
  }
  if (const Axis* axis = axis_ending_at(attribute);
      axis != nullptr && axis->infinity_is_null && *instant == infinity(*axis)) {
    return {};
  }
  return to_wall_clock(attribute, *instant);
}

ValueView Placement::from_column(const Attribute& attribute, const ValueView& stored, Row::Fidelity& fidelity) const {
  if (const auto* text = stored.get_if<std::string_view>();
      text != nullptr && attribute.trim && attribute.type == Type::string) {
    const std::string_view kept = trimmed(*text);
    fidelity = kept.size() == text->size() ? fidelity : Row::Fidelity::adjusted;
    return kept;
  }
  if (const auto* number = stored.get_if<Decimal>()) {
    const Decimal shown = at_scale(*number, attribute.scale);
    if (shown.scale() > attribute.scale && attribute.precision != 0 && kind_of(attribute) == ColumnKind::floating &&
        has_rounding_errors(shown)) {
      fidelity = Row::Fidelity::adjusted;
      return shown.rounded(attribute.scale);
    }
    return shown;
  }
  if (attribute.type != Type::timestamp) {
    return stored;
  }
  const Axis* axis = axis_ending_at(attribute);
  const auto* wall_clock = stored.get_if<Timestamp>();
  if (wall_clock == nullptr) {
    return axis != nullptr && axis->infinity_is_null ? ValueView(infinity(*axis)) : stored;
  }
  if ((axis != nullptr && *wall_clock == infinity(*axis)) || is_infinite(stored)) {
    return stored;
  }
  Timestamp instant = holds_utc(attribute) ? *wall_clock : zone_of(attribute).to_instant(*wall_clock);
  if (attribute.whole_milliseconds) {
    instant = std::chrono::floor<std::chrono::milliseconds>(instant);
  }
  fidelity = to_wall_clock(attribute, instant) == *wall_clock ? fidelity : Row::Fidelity::adjusted;
  return instant;
}

const Axis* Placement::axis_ending_at(const Attribute& attribute) const {
  if (attribute.role != Attribute::Role::to) {
    return nullptr;
  }
  const auto found = std::ranges::find(mapped_.axes, attribute.index, &Axis::to);
  return found == mapped_.axes.end() ? nullptr : &*found;
}

const Placement::AxisDates& Placement::dates_of(const Axis& axis) const {
  return axis_dates_.at(
      static_cast<std::size_t>(std::ranges::find(mapped_.axes, axis.to, &Axis::to) - mapped_.axes.begin()));
}

Timestamp Placement::infinity(const Axis& axis) const {
  const auto& known = dates_of(axis).infinity;
  if (!known) {
    throw Invalid(to_text(Problem{
        axis.location, mapped_.name + "." + axis.name + ": " + missing_constant(axis.infinity, Type::timestamp)}));
  }
  return *known;
}

std::optional<Timestamp> Placement::default_date(const Axis& axis) const {
  const auto& known = dates_of(axis).default_date;
  if (!known && !axis.default_date.empty()) {
    throw Invalid(to_text(Problem{
        axis.location, mapped_.name + "." + axis.name + ": " + missing_constant(axis.default_date, Type::timestamp)}));
  }
  return axis.default_date.empty() ? std::nullopt : known;
}

Row with_source(const Model& model, const Row& row, const ValueView& source) {
  const Class& mapped = model.class_of(row);
  if (!mapped.unstored_source() || same(row.get(mapped.attributes[*mapped.source].field), source)) {
    return row;
  }
  std::vector<ValueView> values;
  values.reserve(mapped.attributes.size());
  for (const Attribute& attribute : mapped.attributes) {
    values.push_back(attribute.index == *mapped.source ? source : row.get(attribute.field));
  }
  return make_row(mapped, values, row.verbatim() ? Row::Fidelity::verbatim : Row::Fidelity::adjusted);
}

}  // namespace attune::detail
