// Values on their way to PostgreSQL. They go as text, which the server reads as whatever type it infers.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "attune/connection.hpp"

namespace attune::detail {

// The arrays that libpq takes. They point into the parameters, which have to outlive them.
class PgParameters {
 public:
  explicit PgParameters(std::span<const Parameter> parameters);
  PgParameters(PgParameters&&) = default;

  int count() const { return static_cast<int>(values_.size()); }
  const char* const* values() const { return values_.data(); }
  const int* lengths() const { return lengths_.empty() ? nullptr : lengths_.data(); }
  const int* formats() const { return formats_.empty() ? nullptr : formats_.data(); }

 private:
  std::vector<std::string> spellings_;  // never grows past what is reserved, since values_ points into it
  std::vector<const char*> values_;
  std::vector<int> lengths_;  // these two are empty unless there are bytes, which go as they are
  std::vector<int> formats_;
};

void append_copy_row(std::string& out, std::span<const Value> row);

}  // namespace attune::detail
