// Classes worked out from a database's catalog.
#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "attune/model.hpp"
#include "core/catalog/catalog.hpp"

namespace attune::cli {

inline constexpr const char* class_list_name = "ClassList";

struct InferredElement {
  std::string tag;
  std::vector<std::pair<std::string, std::string>> attributes;
  std::string body;
  std::string identity;  // what it is in the database, whatever it is called
  std::vector<InferredElement> children;

  void add(const char* name, std::string value) { attributes.emplace_back(name, std::move(value)); }
};

// Hands out names that differ in more than case, as file names have to.
class UniqueNames {
 public:
  std::string claim(const std::string& wanted);

 private:
  std::set<std::string> taken_;
};

struct InferredClass {
  const detail::CatalogTable* table = nullptr;
  std::string name;
  std::string mapped_table;
  InferredElement root;          // without its children
  std::vector<std::string> key;  // columns
  UniqueNames members;
  std::map<std::string, std::pair<std::string, Type>> attribute_of;  // by column
  std::vector<InferredElement> attributes;
  std::vector<InferredElement> relationships;
  std::vector<InferredElement> indices;
  std::vector<InferredElement> checks;
};

struct Inference {
  std::vector<InferredClass> classes;  // which point into the catalog
  std::vector<std::string> notes;      // on what was left out, or cannot do all that a class can
};

struct InferenceOptions {
  bool native_types = false;
  const Model* earlier = nullptr;  // whose names are kept
};

Inference infer_classes(Connection& connection, std::span<const detail::CatalogTable> tables,
                        const InferenceOptions& options);
void infer_relationships(Dialect dialect, Inference& inference);
const Class* class_of_table(const Model& model, Dialect dialect, const TableName& table);
const Attribute* attribute_of_column(const Class& mapped, Dialect dialect, const std::string& column);
bool can_be_spelt(std::string name);  // in a mapping

// "ORDER_ITEM" and "orderItem" both give "OrderItem", and letters of any script are kept. `fallback` leads a name that
// would not start with a letter.
std::string upper_camel(std::string_view name, std::string_view fallback);
std::string lower_camel(std::string_view name, std::string_view fallback);

}  // namespace attune::cli
