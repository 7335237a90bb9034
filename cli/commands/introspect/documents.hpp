// Inferred classes as XML.
#pragma once

#include <pugixml.hpp>

#include <string>

#include "attune/read_model.hpp"
#include "cli/commands/introspect/inferred_class.hpp"

namespace attune::cli {

// Has what introspect last found, so that an update can tell people's edits from changes to the database.
inline constexpr const char* record_name = "introspected.record";
inline constexpr const char* record_format = "1";
inline constexpr const char* identity_attribute = "is";  // of each element there

MappingText mapping_of(const InferredClass& inferred, const std::string& package);
MappingText class_list_of(const Inference& inference);
void write_record(pugi::xml_document& record, const Inference& inference, const std::string& package,
                  bool native_types);
std::string document_text(const pugi::xml_document& document);

}  // namespace attune::cli
