#include "core/filter/arithmetic.hpp"

#include <cmath>
#include <optional>

#include "core/value/at_scale.hpp"

namespace attune::detail {
namespace {

std::optional<std::int64_t> calculate_integer(Op op, Decimal::Digits left, Decimal::Digits right) {
  Decimal::Digits exact = 0;
  switch (op) {
    case Op::add:
      exact = left + right;
      break;
    case Op::subtract:
      exact = left - right;
      break;
    case Op::multiply:
      exact = left * right;
      break;
    case Op::divide:
      exact = left / right;
      break;
    case Op::modulo:
      exact = left % right;
      break;
    default:
      exact = left < 0 ? -left : left;
  }
  const auto narrow = static_cast<std::int64_t>(exact);
  return narrow == exact ? std::optional(narrow) : std::nullopt;
}

// Adding the whole part first keeps a sum that fits from overflowing on the way.
Decimal exact_sum(const Decimal& left, const Decimal& right) {
  if (left.scale() > right.scale()) {
    return exact_sum(right, left);
  }
  const Decimal coarse = right.rounded(left.scale());
  return (left + coarse) + (right - coarse);
}

std::optional<Decimal> calculate_decimal(Op op, const Decimal& left, const Decimal& right, int scale) {
  try {
    switch (op) {
      case Op::add:
        return rounded_to(exact_sum(left, right), scale);
      case Op::subtract:
        return rounded_to(exact_sum(left, -right), scale);
      case Op::multiply:
        return rounded_to(left * right, scale);
      case Op::divide:
        return left.divided_by(right, scale);
      default:
        return rounded_to(left < 0 ? -left : left, scale);
    }
  } catch (const Invalid&) {
    return std::nullopt;
  }
}

double calculate_double(Op op, double left, double right) {
  double result = std::abs(left);
  if (op == Op::add || op == Op::subtract) {
    result = op == Op::add ? left + right : left - right;
  } else if (op != Op::absolute) {
    result = op == Op::multiply ? left * right : left / right;
    if (result == 0 && left != 0 && right != 0 && std::isfinite(right)) {
      throw Invalid("value out of range: a double underflows");
    }
  }
  if (std::isinf(result) && std::isfinite(left) && std::isfinite(right)) {
    throw Invalid("value out of range: a double overflows");
  }
  return result;
}

ValueView fault(OnFault on_fault, const char* cause) {
  if (on_fault == OnFault::fail) {
    throw Invalid(cause);
  }
  return {};
}

}  // namespace

ValueView calculate(Op op, const ValueView& left, const ValueView& right, const ValueType& result, OnFault on_fault) {
  if (left.is_null() || right.is_null()) {
    return {};
  }
  const ValueView first = widened(left, result.type);
  const ValueView second = widened(right, result.type);
  if ((op == Op::divide || op == Op::modulo) && same(second, std::int64_t{0})) {
    const auto* real = first.get_if<double>();
    const bool stays_nan = on_fault == OnFault::fail && real != nullptr && std::isnan(*real);
    return stays_nan ? first : fault(on_fault, "division by zero");
  }
  if (result.type == Type::float64) {
    return calculate_double(op, first.get<double>(), second.get<double>());
  }
  if (result.type == Type::decimal) {
    const auto number = calculate_decimal(op, first.get<Decimal>(), second.get<Decimal>(), result.scale);
    return number ? ValueView(*number) : fault(on_fault, "value out of range: a decimal has at most 38 digits");
  }
  const auto number = calculate_integer(op, first.get<std::int64_t>(), second.get<std::int64_t>());
  return number ? ValueView(*number) : fault(on_fault, "value out of range: an integer has at most 64 bits");
}

}  // namespace attune::detail
