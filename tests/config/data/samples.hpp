// The classes that the tests of data files use.
#pragma once

#include <fmt/core.h>

#include <string>

#include "tests/support/models.hpp"

namespace attune::test {

inline std::string column_xml(const std::string& name, const std::string& type, const std::string& options = {}) {
  return fmt::format("<Attribute name='{0}' javaType='{1}' columnName='{0}_col' {2}/>", name, type, options);
}

inline std::string id_xml(const std::string& options = {}) {
  return column_xml("id", "int", "primaryKey='true' " + options);
}

inline Mapping crate_mapping() {
  return {"Crate", id_xml() + column_xml("label", "String", "trim='false'") + column_xml("sealed", "boolean") +
                       column_xml("tiny", "byte") + column_xml("small", "short") + column_xml("serial", "long") +
                       column_xml("tilt", "float") + column_xml("weight", "double") +
                       column_xml("price", "BigDecimal", "precision='38' scale='10'") + column_xml("grade", "char") +
                       column_xml("packedOn", "Date") + column_xml("opens", "Time") + column_xml("seen", "Timestamp") +
                       column_xml("seal", "byte[]")};
}

}  // namespace attune::test
