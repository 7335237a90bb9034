#include "tests/config/reading.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include "tests/support/files.hpp"
#include "tests/support/models.hpp"

namespace attune::test {

MappingText xml_file(const std::string& root, const std::string& name, const std::string& body,
                     const std::string& options) {
  return {name + ".xml", fmt::format("<{0} {1}><PackageName>port</PackageName><ClassName>{2}</ClassName>\n{3}</{0}>",
                                     root, options, name, body)};
}

MappingText keyed_class(const std::string& name, const std::string& body, const std::string& options) {
  return xml_file("MithraObject", name,
                  fmt::format("<DefaultTable>{}</DefaultTable>{}{}", absl::AsciiStrToUpper(name), id_key, body),
                  "objectType='transactional' " + options);
}

std::string attribute_xml(const std::string& name, const std::string& type, const std::string& options) {
  return fmt::format("<Attribute name='{}' javaType='{}' columnName='{}' {}/>", name, type, absl::AsciiStrToUpper(name),
                     options);
}

std::string axis_xml(const std::string& name, const std::string& options) {
  return fmt::format(
      "<AsOfAttribute name='{0}' fromColumnName='{0}_FROM' toColumnName='{0}_TO' infinityDate='{1}' {2}/>", name,
      infinity_date, options);
}

std::string relationship_xml(const std::string& name, const std::string& target, const std::string& cardinality,
                             const std::string& expression, const std::string& options) {
  return fmt::format("<Relationship name='{}' relatedObject='{}' cardinality='{}' {}><![CDATA[{}]]></Relationship>",
                     name, target, cardinality, options, expression);
}

ModelFiles read_files(const std::vector<MappingText>& mappings) {
  const TempFolder folder;
  std::string list;
  for (const MappingText& mapping : mappings) {
    folder.write(mapping.name, mapping.xml);
    list += fmt::format("<{}Resource name='{}'/>", mapping.xml.substr(1, mapping.xml.find(' ') - 1),
                        mapping.name.substr(0, mapping.name.rfind('.')));
  }
  return read_model(std::vector{folder.write("List.xml", "<Mithra>" + list + "</Mithra>")});
}

std::vector<std::string> lines_of(const std::vector<Problem>& problems) {
  std::vector<std::string> lines;
  for (Problem problem : problems) {
    problem.location.file = std::filesystem::path(problem.location.file).filename();
    lines.push_back(to_text(problem));
  }
  return lines;
}

std::vector<std::string> problems_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const BadFile& error) {
    return lines_of(error.problems());
  }
  return {};
}

std::vector<std::string> problems_in(const std::vector<MappingText>& mappings) {
  return problems_of([&] { read_mappings(mappings); });
}

}  // namespace attune::test
