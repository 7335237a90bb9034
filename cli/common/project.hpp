// How the commands read their files. Warnings go to standard error, and mistakes throw BadFile.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "attune/database.hpp"
#include "attune/options.hpp"
#include "attune/read_model.hpp"

namespace attune::cli {

struct Project {
  Options options;
  std::shared_ptr<const Model> model;
};

Project read_project(const std::string& runtime_file);
ModelFiles read_class_lists(const std::vector<std::string>& class_lists);

// For a command that reads or writes once: nothing is cached, and a missing constant matters only to its own class.
Database open_uncached(Project project);
Database open_without_loading(Project project);  // with its caches, of which the full ones stay empty

}  // namespace attune::cli
