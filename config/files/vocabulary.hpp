// Which attributes and children an element may have. The files under schemas/ say the same, and a test compares them.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "config/files/findings.hpp"
#include "config/files/xml.hpp"

namespace attune::detail {

using Words = std::vector<std::string_view>;

struct Choice {
  std::string_view attribute;
  Words values;
};

struct ElementRule {
  std::string_view name;
  Words required;  // each is also in one of the next five
  Words texts;     // in which a run of blanks is one space
  Words verbatim;
  Words flags;
  Words integers;
  std::vector<Choice> choices;
  std::vector<const ElementRule*> needed;  // exactly once
  std::vector<const ElementRule*> optional;
  std::vector<const ElementRule*> repeated;
  bool has_body = false;
  bool tolerant = false;  // an unknown attribute that resembles no known one is only a warning, as in Reladomo

  Words attribute_names() const;
  std::vector<const ElementRule*> children() const;
};

// Reports and removes what the rules do not allow, and gives flags and choices their usual spelling. A choice
// that is no option is left empty. Gives the rule of the root, or null if it is none of `roots`.
const ElementRule* check_document(Element& root, std::span<const ElementRule* const> roots, Findings& findings);

}  // namespace attune::detail
