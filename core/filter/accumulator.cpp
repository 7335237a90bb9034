#include "core/filter/accumulator.hpp"

#include <algorithm>
#include <cmath>

#include "core/filter/arithmetic.hpp"
#include "core/value/at_scale.hpp"

namespace attune::detail {

Accumulator::Accumulator(Op op, const ValueType& input) : op_(op), input_(input) {}

void Accumulator::add(const ValueView& value) {
  if (value.is_null()) {
    return;
  }
  switch (op_) {
    case Op::count:
      ++count_;
      break;
    case Op::count_distinct:
      distinct_.emplace(value);
      break;
    case Op::min:
    case Op::max:
      if (best_.is_null() || std::is_lt(op_ == Op::min ? compare(value, best_) : compare(best_, value))) {
        best_ = value;
      }
      break;
    case Op::sum:
    case Op::average:
      ++count_;
      add_to_sum(value);
      break;
    default:
      add_to_spread(1, widened(value, Type::float64).get<double>(), 0);
  }
}

void Accumulator::merge(std::span<const Value>& partials) {
  const auto take = [&] {
    const ValueView value = partials.front();
    partials = partials.subspan(1);
    return value;
  };
  if (op_ == Op::min || op_ == Op::max) {
    add(take());
    return;
  }
  const auto count = take().get<std::int64_t>();
  if (op_ == Op::count) {
    count_ += count;
  } else if (op_ == Op::sum || op_ == Op::average) {
    count_ += count;
    add_to_sum(take());
  } else {
    const ValueView mean = take();
    const ValueView variance = take();
    if (count > 0) {
      add_to_spread(count, mean.get<double>(), variance.get<double>() * static_cast<double>(count));
    }
  }
}

void Accumulator::add_to_sum(const ValueView& value) {
  if (value.is_null()) {
    return;
  }
  if (is_floating(input_.type)) {
    sum_ = calculate(Op::add, sum_, value, {Type::float64}, OnFault::fail).get<double>();
  } else {
    exact_sum_ += widened(value, Type::decimal).get<Decimal>();
  }
}

// The pairwise update of Chan, Golub and LeVeque, which does not lose a small spread around a large mean.
void Accumulator::add_to_spread(std::int64_t count, double mean, double squares) {
  const double distance = mean - mean_;
  const double share = static_cast<double>(count) / static_cast<double>(count_ + count);
  squares_ += squares + distance * (distance * share * static_cast<double>(count_));
  mean_ += distance * share;
  count_ += count;
  if (!std::isfinite(mean)) {
    squares_ = std::nan("");
  }
}

Value Accumulator::spread() const {
  const std::int64_t freedom = count_ - (op_ == Op::sample_variance || op_ == Op::sample_deviation ? 1 : 0);
  if (freedom == 0) {
    return {};
  }
  const double variance = squares_ / static_cast<double>(freedom);
  return op_ == Op::sample_variance || op_ == Op::population_variance ? variance : std::sqrt(variance);
}

Value Accumulator::result() const {
  if (op_ == Op::count || op_ == Op::count_distinct) {
    return op_ == Op::count ? count_ : static_cast<std::int64_t>(distinct_.size());
  }
  if (op_ == Op::min || op_ == Op::max || count_ == 0) {
    return best_;
  }
  if (op_ != Op::sum && op_ != Op::average) {
    return spread();
  }
  const ValueType type = result_type(op_, {&input_, 1});
  if (type.type == Type::decimal) {
    return op_ == Op::sum ? rounded_to(exact_sum_, type.scale) : exact_sum_.divided_by(count_, type.scale);
  }
  if (type.type == Type::float64) {
    const double sum = is_floating(input_.type) ? sum_ : exact_sum_.to_double();
    return op_ == Op::sum ? sum : sum / static_cast<double>(count_);
  }
  if (exact_sum_ < INT64_MIN || exact_sum_ > INT64_MAX) {
    throw Invalid("value out of range: the sum " + exact_sum_.to_string() + " needs more than 64 bits");
  }
  return convert(exact_sum_, Type::int64);
}

std::vector<Expr> partial_aggregates(const Expr& aggregate, const ValueType& input) {
  const Op op = aggregate->op;
  if (op == Op::count || op == Op::min || op == Op::max) {
    return {aggregate};
  }
  if (op == Op::count_distinct) {
    return {};
  }
  const Expr& operand = aggregate->operands.front();
  const auto as = [&](Value one) { return expr::apply(Op::multiply, {operand, expr::constant(std::move(one))}); };
  const Expr count = expr::apply(Op::count, {operand});
  if (op == Op::sum || op == Op::average) {
    // One shard's sum may overflow although the total does not.
    return {count, expr::apply(Op::sum, {is_integer(input.type) ? as(Decimal(1)) : operand})};
  }
  return {count, expr::apply(Op::average, {as(1.0)}), expr::apply(Op::population_variance, {operand})};
}

}  // namespace attune::detail
