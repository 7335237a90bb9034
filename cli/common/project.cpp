#include "cli/common/project.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <utility>

#include "attune/open.hpp"
#include "config/runtime/configuration.hpp"

namespace attune::cli {
namespace {

void print_file_warnings(const std::vector<Problem>& warnings) {
  for (const Problem& warning : warnings) {
    fmt::print(stderr, "{}: warning: {}\n", to_text(warning.location), warning.message);
  }
}

}  // namespace

Project read_project(const std::string& runtime_file) {
  detail::Configuration read = detail::read_configuration(runtime_file, nullptr);
  print_file_warnings(std::exchange(read.options.warnings, {}));  // or open() would log them again
  return {std::move(read.options), std::move(read.model)};
}

ModelFiles read_class_lists(const std::vector<std::string>& class_lists) {
  ModelFiles files = read_model(std::vector<std::filesystem::path>(class_lists.begin(), class_lists.end()));
  print_file_warnings(files.warnings);
  return files;
}

Database open_without_loading(Project project) {
  Settings settings = make_settings(project.options, *project.model);
  for (ClassSettings& mapped : settings.classes) {
    mapped.options.load_on_startup = false;
  }
  return detail::open_settings(std::move(project.model), std::move(settings));
}

Database open_uncached(Project project) {
  Settings settings = make_settings(project.options, *project.model);
  for (ClassSettings& mapped : settings.classes) {
    mapped.options.cache = CacheType::none;
    mapped.options.load_filter = {};
  }
  return detail::open_settings(std::move(project.model), std::move(settings));
}

}  // namespace attune::cli
