// Brings mappings that people may have edited up to date.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/commands/introspect/documents.hpp"

namespace attune::cli {

struct Update {
  std::filesystem::path folder;
  Dialect dialect = Dialect::sqlite;
  std::string package;
  const Model* earlier = nullptr;
  pugi::xml_node last_record;  // empty if there is none
  pugi::xml_node record;       // of `inference`
};

// The files that change, by their paths within the folder. It adds to the notes what it has done and left.
std::vector<MappingText> updated_files(const Update& update, Inference& inference);

}  // namespace attune::cli
