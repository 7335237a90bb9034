// Chooses the types of a table's attributes by its columns' declarations, and by rows where those do not tell.
#pragma once

#include <string>
#include <vector>

#include "attune/model.hpp"
#include "core/catalog/catalog.hpp"

namespace attune::cli {

// One for each column, with no more set than its type, form, element and spelling.
std::vector<Attribute> sampled_types(Connection& connection, const detail::CatalogTable& table,
                                     std::vector<std::string>& notes);

}  // namespace attune::cli
