// Closed intervals of values, each with a topic. It finds those that hold a value without looking at the others.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "attune/function_ref.hpp"
#include "attune/value.hpp"

namespace attune::detail {

// Null comes before all other values, so a null `low` is no bound.
struct Interval {
  Value low;
  std::optional<Value> high;

  void raise_low(const Value& value);
  void lower_high(const Value& value);
  std::uint64_t hash() const;
};

// A treap by the low bounds, in which each node knows the highest bound below it.
class IntervalTree {
 public:
  bool empty() const { return root_ == nullptr; }
  bool insert(Interval interval, std::uint64_t topic);  // false if it is there already

  void take_holding(const ValueView& value, std::vector<std::uint64_t>& topics);
  std::size_t erase_if(FunctionRef<bool(std::uint64_t)> is_unwanted);  // gives how many it erased

 private:
  struct Node;
  using Link = std::unique_ptr<Node>;
  struct Node {
    Interval interval;
    std::uint64_t topic = 0;
    std::uint64_t priority = 0;
    const std::optional<Value>* highest = nullptr;
    Link left;
    Link right;
  };

  static bool insert_below(Link& link, Link& added);
  static void take_below(Link& link, const ValueView& value, std::vector<std::uint64_t>& topics);
  static std::size_t erase_below(Link& link, FunctionRef<bool(std::uint64_t)> is_unwanted);
  static Link joined(Link left, Link right);
  static void rotate_up(Link& parent, Link Node::* child, Link Node::* other);
  static void update(Node& node);

  Link root_;
};

}  // namespace attune::detail
