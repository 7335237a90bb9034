// Prints rows as they arrive.
#pragma once

#include <iosfwd>

#include "attune/csv.hpp"
#include "attune/query.hpp"
#include "core/json/json_values.hpp"

namespace attune::cli {

struct Listing {
  const Model& model;
  const Class& mapped;
  RowCursor& rows;
  std::ostream& out;
};

// Where the class that was asked for has subclasses, the row's own comes first.
detail::Json listed_json(const Model& model, const Class& asked, const Row& row);

void print_table(const Listing& listing);
void print_json(const Listing& listing);
void print_csv(const Listing& listing, CsvWriter::Style style, bool on_terminal);

}  // namespace attune::cli
