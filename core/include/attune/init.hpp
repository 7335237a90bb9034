// Sets databases up for a model. Any number of threads and processes may do so at once.
#pragma once

#include <memory>
#include <string>

#include "attune/model.hpp"
#include "attune/settings.hpp"

namespace attune {

struct InitOptions {
  bool foreign_keys = true;
  // Lets the stored mode or lease be replaced. Caching is suspended first, until the old leases have run out.
  bool change_coherence = false;
  bool remove_capture = false;  // and create nothing
};

// Creates the missing tables and change capture in every database. Each takes one transaction, unless other
// programs are using its tables. It may be repeated.
void init_databases(std::shared_ptr<const Model> model, const Settings& settings, const InitOptions& options = {});

// The SQL that init_databases would run now. It changes nothing, and takes a missing SQLite file for an empty one.
std::string init_script(std::shared_ptr<const Model> model, const Settings& settings, const InitOptions& options = {});

}  // namespace attune
