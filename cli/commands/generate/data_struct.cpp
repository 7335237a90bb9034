#include <algorithm>
#include <set>

#include "cli/commands/generate/class_code.hpp"
#include "cli/commands/generate/cpp_types.hpp"

namespace attune::cli {
namespace {

// The dates come from the edit, and the discriminator from the class.
bool is_in_data(const Class& mapped, const Attribute& attribute) {
  return attribute.role != Attribute::Role::from && attribute.role != Attribute::Role::to &&
         mapped.discriminator != attribute.index && !attribute.sql.computed;
}

bool is_listed_in_data(const Relationship& relationship) {
  return relationship.dependent && relationship.parameters.empty();
}

}  // namespace

// Members have initializers so that a designated initializer may leave them out without a warning.
void write_data_struct(Code& code, const ModelNames& all, const Class& mapped, const std::vector<bool>& complete) {
  const ClassNames& names = all[mapped];
  code.line("struct {} {{", names.data);
  if (mapped.source) {
    code.line("  {} {}{{}};", plain_type(all, mapped.attributes[*mapped.source]), names.attributes[*mapped.source]);
  }
  std::set<std::string> embedded;
  for (const Attribute& attribute : mapped.attributes) {
    if (attribute.embedded_path.empty() && is_in_data(mapped, attribute) && mapped.source != attribute.index) {
      code.line("  {} {}{{}};", data_type(all, attribute), names.attributes[attribute.index]);
    } else if (!attribute.embedded_path.empty() && embedded.insert(attribute.embedded_path.front()).second) {
      const ValuePath path{attribute.embedded_path.front()};
      code.line("  {} {}{{}};",
                all.value_struct_type(*std::ranges::find(mapped.embedded_values, path, &EmbeddedValue::path)),
                names.embedded_values.at(path));
    }
  }
  for (std::size_t index = 0; index < mapped.relationships.size(); ++index) {
    const Relationship& relationship = mapped.relationships[index];
    if (is_listed_in_data(relationship)) {
      const std::size_t target = relationship.target();
      const char* to_one = complete[target] ? "std::optional" : "attune::Boxed";
      code.line("  {}<{}> {}{};", relationship.to_many() ? "std::vector" : to_one,
                all[target].qualified(all[target].data), names.relationships[index],
                complete[target] || target == mapped.index ? "{}" : "");
    }
  }
  code.line("  attune::typed::Provenance provenance{{}};");
  code.line("}};");
}

void write_data_traits(Code& code, const ModelNames& all, const Class& mapped) {
  const ClassNames& names = all[mapped];
  code.line("template <>");
  code.line("struct attune::typed::DataTraits<{}> {{", names.qualified(names.data));
  code.line("  using Object = {};", all.object_type(mapped.index));
  code.line("  template <class Data, class Visitor>");
  code.line("  static void visit([[maybe_unused]] Data& data, [[maybe_unused]] Visitor& visitor) {{");
  for (const Attribute& attribute : mapped.attributes) {
    if (is_in_data(mapped, attribute)) {
      code.line("    visitor.attribute({}, data.{});", attribute.index,
                attribute.embedded_path.empty() ? names.attributes[attribute.index]
                                                : names.embedded_values.at({attribute.embedded_path.front()}) +
                                                      all.member_access(mapped, attribute, 1));
    }
  }
  for (std::size_t index = 0; index < mapped.relationships.size(); ++index) {
    if (is_listed_in_data(mapped.relationships[index])) {
      code.line("    visitor.{}({}, data.{});", mapped.relationships[index].to_many() ? "to_many" : "to_one", index,
                names.relationships[index]);
    }
  }
  code.line("  }}");
  code.line("}};");
}

}  // namespace attune::cli
