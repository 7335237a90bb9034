// Sets databases up for a model.
#pragma once

#include <memory>

#include "attune/model.hpp"
#include "attune/settings.hpp"

namespace attune {

struct InitOptions {
  bool foreign_keys = true;
};

// Creates the missing tables and change capture in every database, each in one transaction. It may be repeated.
void init_databases(std::shared_ptr<const Model> model, const Settings& settings, const InitOptions& options = {});

}  // namespace attune
