#include "core/filter/typing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/filter/tree.hpp"
#include "core/model/forms.hpp"
#include "core/topology/topology.hpp"
#include "core/value/at_scale.hpp"

namespace attune::detail {
namespace {

constexpr int quotient_extra_digits = 6;

constexpr int quotient_digits_of_any_scale = 16;

int quotient_scale(int scale) {
  return scale == any_scale ? quotient_digits_of_any_scale
                            : std::min(scale + quotient_extra_digits, Decimal::max_digits);
}

// Checks the operands of one operation.
class Signature {
 public:
  Signature(Op op, std::span<const ValueType> operands) : op_(op), operands_(operands) {}

  const Signature& count(std::size_t least, std::size_t most) const {
    if (operands_.size() < least || operands_.size() > most) {
      throw Invalid(fmt::format("{} cannot take {} operands", name_of(op_), operands_.size()));
    }
    return *this;
  }
  void each(bool (*suits)(Type), std::string_view wanted, std::size_t from = 0, std::size_t to = SIZE_MAX) const {
    for (std::size_t i = from; i < std::min(to, operands_.size()); ++i) {
      if (!operands_[i].untyped && !suits(operands_[i].type)) {
        throw Invalid(fmt::format("{} takes {}, not {}", name_of(op_), wanted, describe(operands_[i])));
      }
    }
  }

 private:
  Op op_;
  std::span<const ValueType> operands_;
};

Type wider_number(Type left, Type right) {
  if (is_floating(left) || is_floating(right)) {
    return Type::float64;
  }
  return left == Type::decimal || right == Type::decimal ? Type::decimal : Type::int64;
}

ValueType arithmetic_type(Op op, std::span<const ValueType> operands) {
  const std::size_t count = op == Op::absolute ? 1 : 2;
  const bool whole = op == Op::modulo;
  Signature(op, operands).count(count, count).each(whole ? is_integer : is_number, whole ? "integers" : "numbers");
  const ValueType& left = operands.front();
  const ValueType& right = operands.back();
  const Type type = wider_number(left.type, right.type);
  if (type != Type::decimal) {
    return {type};
  }
  if (left.scale == any_scale || right.scale == any_scale) {
    return {type, op == Op::divide ? quotient_scale(any_scale) : any_scale};
  }
  const int scale = op == Op::multiply ? left.scale + right.scale : std::max(left.scale, right.scale);
  if (scale > Decimal::max_digits) {
    throw Invalid(
        fmt::format("the product of {} and {} would have {} digits after the point, and a decimal has at most {}",
                    describe(left), describe(right), scale, Decimal::max_digits));
  }
  return {type, op == Op::divide ? quotient_scale(scale) : scale};
}

ValueType aggregate_type(Op op, std::span<const ValueType> operands) {
  const Signature signature = Signature(op, operands).count(op == Op::count ? 0 : 1, 1);
  if (op == Op::count || op == Op::count_distinct) {
    return {Type::int64};
  }
  const ValueType& input = operands.front();
  if (op == Op::min || op == Op::max) {
    signature.each([](Type type) { return type != Type::bytes; }, "anything but bytes");
    return input;
  }
  signature.each(is_number, "numbers");
  if (op == Op::sum) {
    return {wider_number(input.type, input.type), input.scale};
  }
  if (op == Op::average && input.type == Type::decimal) {
    return {Type::decimal, quotient_scale(input.scale)};
  }
  return {Type::float64};
}

ValueType search_type(Op op, std::span<const ValueType> operands) {
  Signature(op, operands).count(2, 2).each(is_text, "text", 1);
  const Form form = operands.front().column != nullptr ? operands.front().column->form : Form::plain;
  const bool takes_arrays = op == Op::contains || op == Op::overlaps;
  const bool takes_json = op != Op::overlaps;
  const bool is_taken = (takes_arrays && form == Form::array) || (takes_json && form == Form::json);
  if (!is_taken) {
    throw Invalid(fmt::format("{} takes {}, not {}", name_of(op),
                              takes_json ? (takes_arrays ? "an array or JSON" : "JSON") : "an array",
                              describe(operands.front())));
  }
  return {takes_arrays ? Type::boolean : (op == Op::text_at ? Type::string : Type::float64)};
}

std::string_view zone_name(const ValueType& type) {
  if (type.column == nullptr || type.placement->holds_utc(*type.column)) {
    return {};
  }
  return type.column->zone == ColumnZone::database ? type.placement->route().time_zone
                                                   : type.placement->topology().settings().time_zone;
}

}  // namespace

ValueType type_of(const Placement& placement, const Attribute& attribute) {
  const int scale = attribute.precision == 0 ? any_scale : attribute.scale;
  return {attribute.type, attribute.type == Type::decimal ? scale : 0, false, &placement, &attribute};
}

ValueType type_of(const ValueView& constant) {
  static constexpr std::array by_alternative{Type::int64,  Type::boolean, Type::int64, Type::float64,   Type::decimal,
                                             Type::string, Type::date,    Type::time,  Type::timestamp, Type::bytes};
  const auto* decimal = constant.get_if<Decimal>();
  return {by_alternative.at(constant.index()), decimal != nullptr ? decimal->normalized().scale() : 0,
          constant.is_null()};
}

ValueType result_type(Op op, std::span<const ValueType> operands) {
  if (is_arithmetic(op)) {
    return arithmetic_type(op, operands);
  }
  if (is_aggregate(op)) {
    return aggregate_type(op, operands);
  }
  if (searches_document(op)) {
    return search_type(op, operands);
  }
  const Signature signature(op, operands);
  switch (op) {
    case Op::only_if:
      signature.count(2, 2).each([](Type type) { return type == Type::boolean; }, "a condition", 0, 1);
      return operands.back();
    case Op::lower:
    case Op::upper:
      signature.count(1, 1).each(is_text, "text");
      return {Type::string};
    case Op::concat:
      signature.count(1, Expr::max_nodes).each(is_text, "text");
      return {Type::string};
    case Op::substring:
      signature.count(2, 3).each(is_text, "text", 0, 1);
      signature.each(is_integer, "whole positions", 1);
      return {Type::string};
    case Op::integer_to_text:
      signature.count(1, 1).each(is_integer, "an integer");
      return {Type::string};
    case Op::text_to_integer:
      signature.count(1, 1).each(is_text, "text");
      return {Type::int64};
    case Op::year:
    case Op::month:
    case Op::day:
      signature.count(1, 1).each(is_moment, "a date or a timestamp");
      return {Type::int64};
    case Op::like:
      signature.count(1, 1).each(is_text, "text");
      return {};
    case Op::is_null:
    case Op::negation:
      signature.count(1, 1);
      return {};
    default:
      return {};
  }
}

Type compared_as(const ValueType& left, const ValueType& right) {
  if (left.untyped || right.untyped) {
    return left.untyped ? right.type : left.type;
  }
  if (is_number(left.type) && is_number(right.type)) {
    return wider_number(left.type, right.type);
  }
  if (left.type == right.type || (is_text(left.type) && is_text(right.type))) {
    return left.type;
  }
  if (is_moment(left.type) && is_moment(right.type)) {
    return Type::timestamp;
  }
  throw Invalid(fmt::format("cannot compare {} with {}", describe(left), describe(right)));
}

std::string describe(const ValueType& type) {
  return type.column != nullptr ? fmt::format("{} ({})", type.column->name, type_name(*type.column))
                                : fmt::format("a value of type {}", java_name(type.type));
}

ValueView widened(const ValueView& value, Type type) {
  const auto* integer = value.get_if<std::int64_t>();
  if (integer != nullptr && type == Type::decimal) {
    return Decimal(*integer);
  }
  if (integer != nullptr && is_floating(type)) {
    return static_cast<double>(*integer);
  }
  const auto* decimal = value.get_if<Decimal>();
  return decimal != nullptr && is_floating(type) ? ValueView(decimal->to_double()) : value;
}

ValueView on_wall_clock(const ValueType& type, const ValueView& value) {
  const auto* instant = value.get_if<Timestamp>();
  if (instant == nullptr || type.column == nullptr || type.type != Type::timestamp) {
    return value;
  }
  return type.placement->to_wall_clock(*type.column, *instant);
}

ValueView from_wall_clock(const ValueType& type, const ValueView& value) {
  const auto* wall_clock = value.get_if<Timestamp>();
  if (wall_clock == nullptr || type.column == nullptr || type.type != Type::timestamp) {
    return value;
  }
  auto fidelity = Row::Fidelity::verbatim;
  const auto loaded = type.placement->from_column(*type.column, value, fidelity).get<Timestamp>();
  // Loading may drop what is finer than a millisecond, which a comparison must not.
  using std::chrono::floor, std::chrono::milliseconds;
  return Timestamp(floor<milliseconds>(loaded) + (*wall_clock - floor<milliseconds>(*wall_clock)));
}

bool on_same_clock(const ValueType& left, const ValueType& right) {
  return left.type != Type::timestamp || right.type != Type::timestamp || zone_name(left) == zone_name(right);
}

}  // namespace attune::detail
