// The pass over XML text that comes before pugixml, which lets some mistakes through in silence.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "config/files/findings.hpp"

namespace attune::detail {

// Leaves only the line breaks of comments, processing instructions and a document type. Refuses entity declarations,
// unknown entities and control characters.
std::optional<std::string> plain_markup(std::string_view text, const std::string& file, Findings& findings);

}  // namespace attune::detail
