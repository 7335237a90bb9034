// How generated code spells the types of attributes.
#pragma once

#include <string>

#include "attune/model.hpp"
#include "cli/commands/generate/model_names.hpp"

namespace attune::cli {

std::string plain_type(Type type);
std::string plain_type(const ModelNames& all, const Attribute& attribute);
std::string data_type(const ModelNames& all, const Attribute& attribute);  // in a Data struct
std::string optional_if(bool nullable, const std::string& type);

bool can_be_null(const Attribute& attribute);
bool can_be_left_out(const Attribute& attribute);  // of a Data struct: it is nullable, a version or generated

std::string value_type(const ModelNames& all, const Attribute& attribute);  // in a finder and a setter
std::string accessor_type(const ModelNames& all,
                          const Attribute& attribute);  // which defaultIfNull keeps from being optional
std::string field_literal(const Field& field);

}  // namespace attune::cli
