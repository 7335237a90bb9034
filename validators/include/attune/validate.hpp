// Holds databases against a model. The checks only read, and any thread may run them.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "attune/error.hpp"
#include "attune/model.hpp"
#include "attune/settings.hpp"

namespace attune {

class Database;

enum class Check { table, index, nullable, maxlength, capture, temporal, data };
enum class Severity { warning, error };  // an error means that something will really break

std::string_view to_text(Check check);

struct Finding {
  Check check = Check::table;
  Severity severity = Severity::error;
  std::string class_name;  // empty, like the table, if it is about the whole database
  std::string table;
  std::string attribute;
  std::string column;
  std::string database;
  std::optional<std::string> source;  // a value that is routed to the shard
  Location location;                  // in the mapping
  std::string message;
  std::string fix;
};

// "file:line: error: Class.attribute: message [check]", with the shard if there is one.
std::string to_text(const Finding& finding);

// A value for an XML attribute of the element that maps a column.
struct MappingEdit {
  Location location;
  std::string column;  // as the mapping spells it
  std::string name;    // "maxLength" or "nullable"
  std::string value;
};

struct Validation {
  std::vector<Finding> findings;
  std::string migration;                   // SQL that brings the databases to the mapping
  std::vector<MappingEdit> mapping_edits;  // the other way round, where all tables and shards agree

  bool has_errors() const;
};

struct ValidateOptions {
  // `temporal` and `data` are left out because they read every row.
  std::vector<Check> checks{Check::table, Check::index, Check::nullable, Check::maxlength, Check::capture};
  bool compare_coherence = true;  // the stored mode and lease with those of the settings
};

// Checks every shard. Throws Unavailable if one cannot be reached. Settings serve where a Database would not open.
Validation validate(std::shared_ptr<const Model> model, const Settings& settings, const ValidateOptions& options = {});
Validation validate(Database& database, const ValidateOptions& options = {});

// For a program's start. Throws Invalid, with every error on a line of its own.
void require_valid(std::shared_ptr<const Model> model, const Settings& settings, const ValidateOptions& options = {});
void require_valid(Database& database, const ValidateOptions& options = {});

}  // namespace attune
