// Prints rows as they arrive.
#pragma once

#include <iosfwd>

#include "attune/csv.hpp"
#include "attune/query.hpp"

namespace attune::cli {

struct Listing {
  const Model& model;
  const Class& mapped;
  RowCursor& rows;
  std::ostream& out;
};

void print_table(const Listing& listing);
void print_json(const Listing& listing);
void print_csv(const Listing& listing, CsvWriter::Style style, bool on_terminal);

}  // namespace attune::cli
