// Decides which connection manager takes each class, and with what options.
#pragma once

#include <vector>

#include "attune/model.hpp"
#include "attune/options.hpp"
#include "config/files/findings.hpp"

namespace attune::detail {

struct ManagedClass {
  const ConnectionManager* manager = nullptr;  // none for a pure class, or one that no manager takes
  ClassOptions options;
  const Location* listed_at = nullptr;
};

// One for each class of the model.
std::vector<ManagedClass> assign_classes(const std::vector<ConnectionManager>& managers, const Model& model,
                                         Findings& findings);

bool has_database(const ConnectionManager& manager);

}  // namespace attune::detail
