// Classes worked out from a database's catalog.
#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "core/catalog/catalog.hpp"

namespace attune::cli {

inline constexpr const char* class_list_name = "ClassList";

struct InferredElement {
  std::string tag;
  std::vector<std::pair<std::string, std::string>> attributes;
  std::string body;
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
  bool writable = true;
  std::vector<std::string> key;  // columns
  UniqueNames members;
  std::map<std::string, std::pair<std::string, Type>> attribute_of;  // by column
  std::vector<InferredElement> attributes;
  std::vector<InferredElement> relationships;
  std::vector<InferredElement> indices;
};

struct Inference {
  std::vector<InferredClass> classes;  // which point into the catalog
  std::vector<std::string> notes;      // on what was left out
};

Inference infer_classes(Dialect dialect, std::span<const detail::CatalogTable> tables);
void infer_relationships(Dialect dialect, Inference& inference);

// "ORDER_ITEM" and "orderItem" both give "OrderItem". `fallback` leads a name that would not start with a letter.
std::string upper_camel(std::string_view name, std::string_view fallback);
std::string lower_camel(std::string_view name, std::string_view fallback);

}  // namespace attune::cli
