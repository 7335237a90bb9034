// What a mapping says of an attribute's type beyond Reladomo's, and of its column.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "attune/model.hpp"
#include "config/files/findings.hpp"
#include "config/files/xml.hpp"

namespace attune::detail {

// Each javaType, with an attribute that has only that set.
const std::vector<std::pair<std::string, Attribute>>& attribute_types();
const Attribute* type_named_in(const Element& element);  // null if it names none

// What may go into generated code as it is.
bool is_cpp_type_name(std::string_view text);
bool is_plain_path(std::string_view text);

// For an attribute whose other options have been read. `base` has what it inherits.
void read_column_options(Findings& findings, const Element& element, const Attribute& base, Attribute& attribute);

}  // namespace attune::detail
