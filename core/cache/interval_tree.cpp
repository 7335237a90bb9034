#include "core/cache/interval_tree.hpp"

#include <absl/hash/hash.h>

#include <utility>

namespace attune::detail {
namespace {

std::weak_ordering compare_highs(const std::optional<Value>& left, const std::optional<Value>& right) {
  return left && right ? compare(*left, *right) : right.has_value() <=> left.has_value();
}

bool reaches(const std::optional<Value>& high, const ValueView& value) {
  return !high || std::is_gteq(compare(*high, value));
}

}  // namespace

void Interval::raise_low(const Value& value) {
  if (std::is_gt(compare(value, low))) {
    low = value;
  }
}

void Interval::lower_high(const Value& value) {
  if (reaches(high, value)) {
    high = value;
  }
}

std::uint64_t Interval::hash() const { return absl::HashOf(hash_of(low), high.has_value(), high ? hash_of(*high) : 0); }

void IntervalTree::update(Node& node) {
  node.highest = &node.interval.high;
  for (const Node* child : {node.left.get(), node.right.get()}) {
    if (child != nullptr && std::is_gt(compare_highs(*child->highest, *node.highest))) {
      node.highest = child->highest;
    }
  }
}

void IntervalTree::rotate_up(Link& parent, Link Node::* child, Link Node::* other) {
  Link risen = std::move((*parent).*child);
  (*parent).*child = std::move((*risen).*other);
  update(*parent);
  (*risen).*other = std::move(parent);
  parent = std::move(risen);
}

bool IntervalTree::insert(Interval interval, std::uint64_t topic) {
  auto added = std::make_unique<Node>(Node{std::move(interval), topic, absl::HashOf(topic)});
  return insert_below(root_, added);
}

bool IntervalTree::insert_below(Link& link, Link& added) {
  if (!link) {
    link = std::move(added);
    update(*link);
    return true;
  }
  std::weak_ordering side = compare(added->interval.low, link->interval.low);
  side = std::is_eq(side) ? compare_highs(added->interval.high, link->interval.high) : side;
  side = std::is_eq(side) ? std::weak_ordering(added->topic <=> link->topic) : side;
  const auto child = std::is_lt(side) ? &Node::left : &Node::right;
  if (std::is_eq(side) || !insert_below((*link).*child, added)) {
    return false;
  }
  if (((*link).*child)->priority > link->priority) {
    rotate_up(link, child, std::is_lt(side) ? &Node::right : &Node::left);
  }
  update(*link);
  return true;
}

IntervalTree::Link IntervalTree::joined(Link left, Link right) {
  if (!left || !right) {
    return left ? std::move(left) : std::move(right);
  }
  if (left->priority > right->priority) {
    left->right = joined(std::move(left->right), std::move(right));
    update(*left);
    return left;
  }
  right->left = joined(std::move(left), std::move(right->left));
  update(*right);
  return right;
}

void IntervalTree::take_holding(const ValueView& value, std::vector<std::uint64_t>& topics) {
  take_below(root_, value, topics);
}

void IntervalTree::take_below(Link& link, const ValueView& value, std::vector<std::uint64_t>& topics) {
  if (!link || !reaches(*link->highest, value)) {
    return;
  }
  const std::size_t before = topics.size();
  take_below(link->left, value, topics);
  if (std::is_lteq(compare(link->interval.low, value))) {
    take_below(link->right, value, topics);
    if (reaches(link->interval.high, value)) {
      topics.push_back(link->topic);
      link = joined(std::move(link->left), std::move(link->right));
      return;
    }
  }
  if (topics.size() != before) {
    update(*link);
  }
}

std::size_t IntervalTree::erase_if(FunctionRef<bool(std::uint64_t)> is_unwanted) {
  return erase_below(root_, is_unwanted);
}

std::size_t IntervalTree::erase_below(Link& link, FunctionRef<bool(std::uint64_t)> is_unwanted) {
  if (!link) {
    return 0;
  }
  const std::size_t erased = erase_below(link->left, is_unwanted) + erase_below(link->right, is_unwanted);
  if (is_unwanted(link->topic)) {
    link = joined(std::move(link->left), std::move(link->right));
    return erased + 1;
  }
  update(*link);
  return erased;
}

}  // namespace attune::detail
