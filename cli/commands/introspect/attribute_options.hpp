// The options of the <Attribute> for a column.
#pragma once

#include "cli/commands/introspect/inferred_class.hpp"

namespace attune::cli {

// `type` is as sampled_types gives it.
void add_type_options(InferredElement& element, const Attribute& type, const detail::CatalogColumn& column);
void add_enumerators(InferredElement& element, const detail::CatalogColumn& column);
// True if it has added SQL. `collation` is that which the attribute is compared by.
bool add_column_sql(InferredElement& element, Dialect dialect, const Attribute& type,
                    const detail::CatalogColumn& column, const std::string& collation);

}  // namespace attune::cli
