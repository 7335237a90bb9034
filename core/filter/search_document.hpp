// The operations on JSON and arrays, for the evaluator and for SQLite.
#pragma once

#include "attune/model.hpp"
#include "core/value/documents.hpp"

namespace attune::detail {

inline Value search_document(Op op, Form form, std::string_view document, std::string_view wanted) {
  if (op == Op::contains) {
    return form == Form::array ? array_contains(document, wanted) : json_contains(document, wanted);
  }
  if (op == Op::overlaps) {
    return arrays_overlap(document, wanted);
  }
  return json_member(document, wanted, op == Op::text_at ? Type::string : Type::float64);
}

}  // namespace attune::detail
