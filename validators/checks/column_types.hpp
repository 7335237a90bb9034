// What a column's type can hold.
#pragma once

#include <string>

#include "core/catalog/catalog.hpp"
#include "core/schema/table_definition.hpp"

namespace attune::detail {

enum class TypeFamily {
  boolean,
  integer,
  floating,
  decimal,
  text,
  special_text,  // read and written as text, but only some text will do: uuid, an enum, JSON
  date,
  time,
  timestamp,
  bytes,
  duration,
  array,
  anything,  // a SQLite column without a type
  other,
};

TypeFamily family_of(Dialect dialect, const CatalogColumn& column);

// An attribute that has only its type set, which is the most exact that the column's declaration allows.
Attribute natural_attribute(Dialect dialect, const CatalogColumn& column);
// True if the column's values might not come through a change to the attribute's type as they are.
bool change_could_lose_data(Dialect dialect, const ColumnDefinition& wanted, const CatalogColumn& found);

struct TypeFit {
  enum class Verdict { fits, doubtful, too_small, wrong };

  Verdict verdict = Verdict::fits;
  std::string reason;
};

// Lengths of text are left to the maxlength check.
TypeFit type_fit(Dialect dialect, const ColumnDefinition& wanted, const CatalogColumn& found);

}  // namespace attune::detail
