#include "cli/commands/introspect/documents.hpp"

#include <sstream>

namespace attune::cli {
namespace {

enum class Identities { left_out, written };

void describe(pugi::xml_node node, const InferredElement& element, Identities identities) {
  for (const auto& [name, value] : element.attributes) {
    node.append_attribute(name.c_str()) = value.c_str();
  }
  if (identities == Identities::written) {
    node.append_attribute(identity_attribute) = element.identity.c_str();
  }
  if (!element.body.empty()) {
    node.text() = element.body.c_str();
  }
  for (const InferredElement& child : element.children) {
    describe(node.append_child(child.tag.c_str()), child, identities);
  }
}

void add_class(pugi::xml_node parent, const InferredClass& inferred, const std::string& package,
               Identities identities) {
  pugi::xml_node root = parent.append_child("MithraObject");
  InferredElement heading = inferred.root;
  heading.identity = inferred.mapped_table;
  describe(root, heading, identities);
  root.append_child("PackageName").text() = package.c_str();
  root.append_child("ClassName").text() = inferred.name.c_str();
  root.append_child("DefaultTable").text() = inferred.mapped_table.c_str();
  for (const auto* elements : {&inferred.attributes, &inferred.relationships, &inferred.indices, &inferred.checks}) {
    for (const InferredElement& element : *elements) {
      describe(root.append_child(element.tag.c_str()), element, identities);
    }
  }
}

}  // namespace

std::string document_text(const pugi::xml_document& document) {
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

MappingText mapping_of(const InferredClass& inferred, const std::string& package) {
  pugi::xml_document document;
  add_class(document.root(), inferred, package, Identities::left_out);
  return {inferred.name + ".xml", document_text(document)};
}

MappingText class_list_of(const Inference& inference) {
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("Mithra");
  for (const InferredClass& inferred : inference.classes) {
    root.append_child("MithraObjectResource").append_attribute("name") = inferred.name.c_str();
  }
  return {std::string(class_list_name) + ".xml", document_text(document)};
}

void write_record(pugi::xml_document& record, const Inference& inference, const std::string& package,
                  bool native_types) {
  pugi::xml_node root = record.append_child("Introspected");
  root.append_attribute("format") = record_format;
  root.append_attribute("types") = native_types ? "native" : "plain";
  for (const InferredClass& inferred : inference.classes) {
    add_class(root, inferred, package, Identities::written);
  }
}

}  // namespace attune::cli
