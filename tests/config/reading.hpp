// Writing mappings in a few words, and seeing what the reader makes of them.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "attune/read_model.hpp"

namespace attune::test {

inline const std::string id_key = "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>";

// `body` starts on line 2.
MappingText xml_file(const std::string& root, const std::string& name, const std::string& body,
                     const std::string& options = {});
// A transactional class with a table and the key `id`.
MappingText keyed_class(const std::string& name, const std::string& body = {}, const std::string& options = {});
std::string attribute_xml(const std::string& name, const std::string& type, const std::string& options = {});
std::string axis_xml(const std::string& name, const std::string& options = {});
std::string relationship_xml(const std::string& name, const std::string& target, const std::string& cardinality,
                             const std::string& expression, const std::string& options = {});

// Through a class list and real files.
ModelFiles read_files(const std::vector<MappingText>& mappings);
// As "file:line: message", without the file's folder.
std::vector<std::string> lines_of(const std::vector<Problem>& problems);
std::vector<std::string> problems_of(const std::function<void()>& action);
std::vector<std::string> problems_in(const std::vector<MappingText>& mappings);

template <class Named>
std::vector<std::string> names_in(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) {
    names.push_back(item.name);
  }
  return names;
}

}  // namespace attune::test
