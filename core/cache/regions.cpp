#include "core/cache/regions.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>

#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t most_regions = 10'000;

bool has_ranges(Type type) { return type != Type::boolean && type != Type::bytes; }

// Null unless it is one of the class in scope that may bound a region.
const Attribute* usable_attribute(const Class& mapped, const Shape& usable, const Expr& expression) {
  const bool is_own = !expression.empty() && expression->op == Op::attribute && expression->value.is_null();
  return is_own && std::ranges::binary_search(usable, expression->index) ? &mapped.attributes[expression->index]
                                                                         : nullptr;
}

// The nearest value on the inner side of a strict bound, where that is easily told.
Value closed_bound(const Value& bound, std::int64_t inwards) {
  const auto* integer = bound.get_if<std::int64_t>();
  std::int64_t moved = 0;
  return integer != nullptr && !__builtin_add_overflow(*integer, inwards, &moved) ? Value(moved) : bound;
}

// The log spells a float in decimal, and the attribute may be narrower than the column, so bounds leave some room.
Value loosened(const Value& bound, double outwards) {
  const auto* number = bound.get_if<double>();
  if (number == nullptr || !std::isfinite(*number)) {
    return bound;
  }
  return *number + outwards * (std::abs(*number) * 1e-6 + std::numeric_limits<float>::min());
}

class RegionFinder {
 public:
  RegionFinder(const Class& mapped, const Shape& usable) : mapped_(mapped), usable_(usable) {}

  Regions narrowed(Regions regions, const Filter& filter) {
    if (filter.empty()) {
      return regions;
    }
    if (filter->op == Op::all_of) {
      for (const Filter& condition : filter->operands) {
        regions = narrowed(std::move(regions), condition);
      }
      return regions;
    }
    if (filter->op == Op::any_of) {
      return for_each_branch(std::move(regions), filter->operands);
    }
    if (filter->op == Op::in) {
      return for_each_tuple(std::move(regions), *filter);
    }
    for (Region& region : regions) {
      apply_test(region, *filter);
    }
    return regions;
  }

 private:
  const Attribute* attribute_of(const Expr& expression) const { return usable_attribute(mapped_, usable_, expression); }

  bool may_make(std::size_t count) {
    if (count > regions_left_) {
      return false;
    }
    regions_left_ -= count;
    return true;
  }

  Regions for_each_branch(Regions regions, std::span<const Filter> branches) {
    if (!may_make(regions.size() * branches.size())) {
      return regions;
    }
    Regions all;
    for (const Filter& branch : branches) {
      const std::size_t tests_before = tests_applied_;
      Regions own = narrowed(regions, branch);
      if (tests_applied_ == tests_before && !own.empty()) {
        return regions;
      }
      std::ranges::move(own, std::back_inserter(all));
    }
    return all;
  }

  Regions for_each_tuple(Regions regions, const ExprNode& list) {
    const std::size_t width = list.operands.size();
    const bool has_use =
        std::ranges::any_of(list.operands, [this](const Expr& member) { return attribute_of(member) != nullptr; });
    if (!has_use || !may_make(regions.size() * (list.values.size() / width))) {
      return regions;
    }
    Regions all;
    for (const Region& region : regions) {
      for (std::size_t first = 0; first < list.values.size(); first += width) {
        Region& narrower = all.emplace_back(region);
        for (std::size_t member = 0; member < width; ++member) {
          compare_with(narrower, attribute_of(list.operands[member]), Op::equal, list.values[first + member]);
        }
      }
    }
    return all;
  }

  void apply_test(Region& region, const ExprNode& test) {
    const Attribute* attribute = test.operands.empty() ? nullptr : attribute_of(test.operands.front());
    if (attribute == nullptr) {
      return;
    }
    if (const Value* value = is_comparison(test.op) ? constant_of(test.operands.back()) : nullptr) {
      compare_with(region, attribute, test.op, *value);
    } else if (test.op == Op::is_null && attribute->role == Attribute::Role::plain) {
      region.require_value(attribute->index, {});
      ++tests_applied_;
    } else if (const std::string prefix = test.op == Op::like ? literal_prefix(test.value.get<std::string>()) : "";
               !prefix.empty()) {
      compare_with(region, attribute, Op::greater_equal, prefix);
      compare_with(region, attribute, Op::less_equal, prefix + '\xFF');  // no character starts with that byte
    }
  }

  void compare_with(Region& region, const Attribute* attribute, Op op, const Value& value) {
    if (attribute == nullptr || !is_of_type(value, attribute->type) || op == Op::not_equal ||
        (op != Op::equal && !has_ranges(attribute->type))) {
      return;
    }
    ++tests_applied_;
    if (op == Op::equal && !is_floating(attribute->type)) {
      region.require_value(attribute->index, value);
      return;
    }
    Interval& range = region.range_of(attribute->index);
    if (op != Op::greater && op != Op::greater_equal) {
      range.lower_high(loosened(op == Op::less ? closed_bound(value, -1) : value, 1));
    }
    if (op != Op::less && op != Op::less_equal) {
      range.raise_low(loosened(op == Op::greater ? closed_bound(value, 1) : value, -1));
    }
  }

  const Class& mapped_;
  const Shape& usable_;
  std::size_t regions_left_ = most_regions;
  std::size_t tests_applied_ = 0;
};

void put_best_range_first(Region& region) {
  const auto has_both_bounds = [](const auto& range) { return !range.second.low.is_null() && range.second.high; };
  if (const auto best = std::ranges::find_if(region.ranges, has_both_bounds); best != region.ranges.end()) {
    std::rotate(region.ranges.begin(), best, best + 1);
  }
}

}  // namespace

const Value* Region::find_value(std::size_t attribute) const {
  const auto found = std::ranges::find(attributes, attribute);
  return found == attributes.end() ? nullptr : &values[static_cast<std::size_t>(found - attributes.begin())];
}

const Interval* Region::find_range(std::size_t attribute) const {
  const auto found = std::ranges::find(ranges, attribute, [](const auto& range) { return range.first; });
  return found == ranges.end() ? nullptr : &found->second;
}

// Of two values for one attribute, either will do, since no row has both.
void Region::require_value(std::size_t attribute, const Value& value) {
  const auto place = std::ranges::lower_bound(attributes, attribute);
  if (place == attributes.end() || *place != attribute) {
    values.insert(values.begin() + (place - attributes.begin()), value);
    attributes.insert(place, attribute);
  }
}

Interval& Region::range_of(std::size_t attribute) {
  const auto found = std::ranges::find(ranges, attribute, [](const auto& range) { return range.first; });
  return found != ranges.end() ? found->second : ranges.emplace_back(attribute, Interval()).second;
}

Regions regions_of(const Class& mapped, const Shape& usable, Region within, const Filter& filter) {
  Regions regions = RegionFinder(mapped, usable).narrowed({std::move(within)}, filter);
  std::ranges::for_each(regions, put_best_range_first);
  return regions;
}

// The database sorts by what it stores, which an adjusted row no longer shows.
void end_regions_at(Regions& regions, const Class& mapped, const Shape& usable, std::span<const Order> order,
                    const Row& last) {
  const Attribute* attribute = order.empty() ? nullptr : usable_attribute(mapped, usable, order.front().by);
  if (attribute == nullptr || !has_ranges(attribute->type) || !last.verbatim()) {
    return;
  }
  const Value edge = last.get(attribute->field);
  for (Region& region : regions) {
    if (order.front().descending) {
      region.range_of(attribute->index).raise_low(loosened(edge, -1));
    } else {
      region.range_of(attribute->index).lower_high(loosened(edge, 1));
    }
    const auto own = std::ranges::find(region.ranges, attribute->index, [](const auto& range) { return range.first; });
    std::rotate(region.ranges.begin(), own, own + 1);
    put_best_range_first(region);
  }
}

}  // namespace attune::detail
