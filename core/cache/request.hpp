// What a cache entry answers: a selection, taken apart into equalities and the rest. A plain value.
#pragma once

#include <memory>
#include <vector>

#include "attune/code.hpp"
#include "core/cache/keys.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

struct Request {
  Shape attributes;
  absl::InlinedVector<Value, 1> values;   // that the attributes equal
  std::shared_ptr<const Selection> rest;  // null if there is nothing more
  std::vector<Word> rest_code;
  // For the versions of a key: it asks for one more than `most_versions` at most, and that many are of no use.
  bool is_capped = false;
  static constexpr std::size_t most_versions = 64;

  static Request of(const Class& mapped, const Selection& selection);
  static Request for_values(std::span<const std::size_t> attributes, std::span<const ValueView> values);

  // The same with more equalities.
  Request with(std::span<const std::size_t> more_attributes, std::span<const Value> more_values) const;
  Selection selection() const;
  Views views() const { return {values.begin(), values.end()}; }
  const Value* value_of(std::size_t attribute) const;
  std::uint64_t hash() const;
  std::size_t bytes() const;

  bool is(std::span<const std::size_t> other_attributes, std::span<const ValueView> other_values,
          CodeView other_rest) const;
  friend bool operator==(const Request& left, const Request& right) {
    return left.is_capped == right.is_capped && left.is(right.attributes, right.views(), right.rest_code);
  }
};

}  // namespace attune::detail
