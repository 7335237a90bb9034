// Small models, written in the test that uses them.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "attune/database.hpp"
#include "attune/options.hpp"
#include "tests/support/files.hpp"

namespace attune::test {

inline constexpr const char* infinity_date =
    "[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]";

// A transactional class in the package "sample", whose table is its name in capitals.
struct Mapping {
  std::string name;
  std::string body;  // the elements after DefaultTable
};

std::shared_ptr<const Model> model_of(const std::vector<Mapping>& mappings);
std::filesystem::path write_model(const TempFolder& folder, const std::vector<Mapping>& mappings);  // the class list

Options options_for(const std::string& url, CacheType cache = CacheType::partial, Mode mode = Mode::bounded);
// Creates the tables and change capture, as `attune init` does, and opens them.
Database init_and_open(const Options& options, const std::shared_ptr<const Model>& model);

Rows rows_where(Session& session, const std::string& class_name, const std::string& filter = {});
// The named attributes of each row, as "1|text|null".
std::vector<std::string> show(const Model& model, const RowList& rows, const std::vector<std::string>& attributes);

}  // namespace attune::test
