// The input is a runtime file. It is checked against a model, but no file or database that it names is opened.
#include <cstddef>
#include <cstdint>
#include <vector>

#include "attune/read_model.hpp"
#include "config/runtime/assignment.hpp"
#include "config/runtime/runtime_file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto model = attune::read_mappings(std::vector<attune::MappingText>{
      {"Vessel.xml", R"(<MithraObject superClassType="table-per-class"><ClassName>Vessel</ClassName>
          <DefaultTable>V</DefaultTable><Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
          </MithraObject>)"},
      {"Barge.xml", R"(<MithraObject><ClassName>Barge</ClassName><SuperClass name="Vessel" generated="true"/>
          <DefaultTable>B</DefaultTable></MithraObject>)"}});
  attune::detail::Findings findings;
  if (const auto options =
          attune::detail::parse_options({reinterpret_cast<const char*>(data), size}, "runtime.xml", findings)) {
    attune::detail::assign_classes(options->managers, *model, findings);
  }
  return 0;
}
