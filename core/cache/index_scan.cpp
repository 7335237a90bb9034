#include "core/cache/index_scan.hpp"

#include <algorithm>
#include <optional>

namespace attune::detail {
namespace {

std::optional<std::size_t> attribute_of(const Order& step) {
  return step.by->op == Op::attribute ? std::optional(step.by->index) : std::nullopt;
}

AxisBounds periods_of(const Class& mapped, const Region& region) {
  const auto as_number = [](const Value& date) { return date.get<Timestamp>().time_since_epoch().count(); };
  AxisBounds periods;
  for (std::size_t axis = 0; axis < mapped.axes.size(); ++axis) {
    const Interval* starts = region.find_range(mapped.axes[axis].from);
    const Interval* ends = region.find_range(mapped.axes[axis].to);
    if (starts != nullptr && starts->high) {
      periods.at(axis).start = as_number(*starts->high);
    }
    if (const Value* end = region.find_value(mapped.axes[axis].to)) {
      periods.at(axis).end = as_number(*end);
    } else if (ends != nullptr && !ends->low.is_null()) {
      periods.at(axis).end = as_number(ends->low);
    }
  }
  return periods;
}

}  // namespace

IndexScan::IndexScan(const Class& mapped, const OrderedRows& index, const Region& region, std::span<const Order> order)
    : index_(&index), periods_(periods_of(mapped, region)) {
  const std::vector<std::size_t>& attributes = index.attributes();
  Views values;
  for (; fixed_ < attributes.size() && region.find_value(attributes[fixed_]) != nullptr; ++fixed_) {
    values.push_back(*region.find_value(attributes[fixed_]));
  }
  const Interval* interval = fixed_ < attributes.size() ? region.find_range(attributes[fixed_]) : nullptr;
  const auto with = [&](const Value& bound) {
    Views longer = values;
    longer.push_back(bound);
    return longer;
  };
  if (interval == nullptr) {
    range_.first = index.first_from(values);
  } else {  // no null meets a comparison
    range_.first =
        interval->low.is_null() ? index.first_beyond(with(interval->low)) : index.first_from(with(interval->low));
  }
  range_.end = index.first_beyond(interval != nullptr && interval->high ? with(*interval->high) : values);

  for (const Order& step : order) {
    const std::optional<std::size_t> by = attribute_of(step);
    const std::size_t next = fixed_ + descending_.size();
    if (next < attributes.size() && by == attributes[next]) {
      descending_.push_back(step.descending);
    } else if (!by || region.find_value(*by) == nullptr) {
      gives_whole_order_ = false;
      break;
    }
  }
}

std::vector<std::size_t> IndexScan::best_attributes(const Class& mapped, const Region& region,
                                                    std::span<const Order> order) {
  std::vector<std::size_t> best(region.attributes.begin(), region.attributes.end());
  const auto add = [&](std::size_t attribute) {
    if (std::ranges::count(best, attribute) == 0) {
      best.push_back(attribute);
    }
  };
  for (std::size_t step = 0; step < order.size() && attribute_of(order[step]); ++step) {
    add(order[step].by->index);
  }
  for (const auto& [attribute, interval] : region.ranges) {
    if (best.size() == region.attributes.size() && mapped.attributes[attribute].role == Attribute::Role::plain) {
      add(attribute);
    }
  }
  return best;
}

bool IndexScan::begins_with(const OrderedRows& index, std::span<const std::size_t> best, const Region& region) {
  const std::span attributes(index.attributes());
  const std::size_t fixed = region.attributes.size();
  return attributes.size() >= best.size() && std::ranges::is_permutation(attributes.first(fixed), best.first(fixed)) &&
         std::ranges::equal(attributes.first(best.size()).subspan(fixed), best.subspan(fixed));
}

void IndexScan::run(FunctionRef<void(const RowData*)> visit, FunctionRef<bool()> has_enough) const {
  run_from(0, range_, visit, has_enough);
}

// The rows of the range tie in the steps before this one. False once there are enough.
bool IndexScan::run_from(std::size_t step, OrderedRows::Range range, FunctionRef<void(const RowData*)> visit,
                         FunctionRef<bool()> has_enough) const {
  const std::span steps = std::span(descending_).subspan(step);
  const bool backwards = !steps.empty() && steps.front();
  if (steps.empty() || (gives_whole_order_ && std::ranges::count(steps, !backwards) == 0)) {
    index_->visit(range, backwards, periods_, [&](const RowData* row) {
      visit(row);
      return !gives_whole_order_ || !has_enough();
    });
    return !has_enough();
  }
  while (!range.empty()) {
    if (!run_from(step + 1, index_->take_group(range, backwards, fixed_ + step + 1), visit, has_enough)) {
      return false;
    }
  }
  return true;
}

}  // namespace attune::detail
