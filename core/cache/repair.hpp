// Brings a result up to date with a patch. Plain values and functions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/cache/patch.hpp"
#include "core/cache/request.hpp"

namespace attune::detail {

inline constexpr std::size_t rows_for_a_query = 32;  // what a query costs besides its rows

// What a repair starts from. For a page, those before it come first, and some spare ones follow.
struct Basis {
  RowList rows;
  bool is_whole = true;        // no other row meets the filter
  std::uint64_t position = 0;  // it has every change before that, as its cache or else its full table counts them
};

bool has_basis(const Selection& selection);  // false for a page that begins too far from the first row
Selection selection_for_basis(Selection selection);
Basis basis_from(const Selection& asked, RowList rows, std::uint64_t position);
RowList page_of(const Request& request, const Basis& basis);
// A change beyond the end of a full page goes unheeded, so this is all that is known to hold until one concerns it.
Basis without_spare_rows(const Request& request, Basis basis);

struct Repair {
  const Placement& placement;
  const RowNaming& naming;
  const Selection& selection;  // that the evaluator can answer
  bool needs_verbatim = false;
};

// Nothing if only the database can tell.
std::optional<Basis> repaired(const Repair& repair, const Basis& basis, const Patch& patch, std::uint64_t position);

}  // namespace attune::detail
