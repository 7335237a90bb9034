// The input is a filter, and then an order. Anything but a result or an Invalid is a fault.
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "attune/parse_filter.hpp"
#include "attune/read_model.hpp"

namespace {

constexpr const char* barge_mapping = R"(<MithraObject><ClassName>Barge</ClassName><DefaultTable>B</DefaultTable>
  <AsOfAttribute name="day" fromColumnName="F" toColumnName="T" infinityDate="[Dates.END]"/>
  <Attribute name="id" javaType="long" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME"/>
  <Attribute name="toll" javaType="BigDecimal" columnName="TOLL" precision="20" scale="2"/>
  <Attribute name="draft" javaType="float" columnName="DRAFT"/>
  <Attribute name="laden" javaType="boolean" columnName="LADEN"/>
  <Attribute name="built" javaType="Date" columnName="BUILT"/>
  <Attribute name="leaves" javaType="Time" columnName="LEAVES"/>
  <Attribute name="crest" javaType="byte[]" columnName="CREST"/>
  <Relationship name="tug" relatedObject="Barge" cardinality="many-to-one" reverseRelationshipName="tows">
    this.name = Barge.name and this.laden = true</Relationship>
  <Relationship name="peers" relatedObject="Barge" cardinality="one-to-many" parameters="float least, LongSet ids">
    this.name = Barge.name and Barge.draft > {least} and Barge.id in {ids}</Relationship>
</MithraObject>)";

template <class Parse>
bool parses(const Parse& parse, std::string_view text) {
  static const auto model = attune::read_mappings(std::vector<attune::MappingText>{{"Barge.xml", barge_mapping}});
  try {
    parse(*model, (*model)[0], text);
    return true;
  } catch (const attune::Invalid&) {
    return false;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  parses(attune::parse_filter, text);
  parses(attune::parse_order, text);
  return 0;
}
