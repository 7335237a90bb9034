#include <absl/strings/str_join.h>

#include <set>

#include "cli/commands/generate/class_code.hpp"
#include "cli/commands/generate/cpp_types.hpp"

namespace attune::cli {
namespace {

// The types of the arguments that give these attributes to a look-up.
std::string part_types(const ModelNames& all, const Class& mapped, const std::vector<std::size_t>& attributes) {
  return absl::StrJoin(attributes, ", ", [&](std::string* out, std::size_t index) {
    const std::string type = value_type(all, mapped.attributes[index]);
    *out += index == mapped.source ? "attune::typed::Source<" + type + ">" : type;
  });
}

void write_unique_indices(Code& code, const ModelNames& all, const Class& mapped) {
  const ClassNames& names = all[mapped];
  NameScope scope = names.members;
  std::set<std::vector<std::size_t>> written;
  for (const Index& index : mapped.indices) {
    std::vector<std::size_t> parts = index.attributes;
    std::erase(parts, mapped.source);
    if (!index.unique || parts.empty() || !written.insert(parts).second) {
      continue;
    }
    const std::string name = "by " + absl::StrJoin(parts, " and ", [&](std::string* out, std::size_t part) {
                               *out += names.attributes[part];
                             });
    if (mapped.source) {
      parts.insert(parts.begin(), *mapped.source);
    }
    code.line("  static constexpr attune::typed::UniqueIndex<{}, {}> {}{{{{{}}}}};", names.object,
              part_types(all, mapped, parts), scope.claim(identifier(name)), absl::StrJoin(parts, ", "));
  }
}

void write_finder_relationship(Code& code, const ModelNames& all, const Class& mapped, std::size_t index) {
  const Relationship& relationship = mapped.relationships[index];
  const std::string& name = all[mapped].relationships[index];
  const std::string ends =
      fmt::format("{}, {}, {}", all[mapped].object, all.object_type(relationship.target()), relationship.to_many());
  if (relationship.parameters.empty()) {
    code.line("  static constexpr attune::typed::Link<{}> {}{{{}}};", ends, name, index);
  } else {
    const ParameterCode parameters = parameter_code(all[mapped], relationship);
    code.line("  static attune::typed::Path<{}> {}({}) {{ return {{{}, {}}}; }}", ends, name, parameters.declared,
              index, parameters.arguments);
  }
}

}  // namespace

void write_finder(Code& code, const ModelNames& all, const Class& mapped) {
  const ClassNames& names = all[mapped];
  code.line("struct {} {{", names.finder);
  for (const Attribute& attribute : mapped.attributes) {
    code.line("  static constexpr attune::typed::Column<{}, {}> {}{{{}}};", names.object, value_type(all, attribute),
              names.attributes[attribute.index], attribute.index);
  }
  for (std::size_t index = 0; index < mapped.axes.size(); ++index) {
    code.line("  static constexpr attune::typed::DateAxis<{}> {}{{{}}};", names.object, names.axes[index], index);
  }
  for (std::size_t index = 0; index < mapped.relationships.size(); ++index) {
    write_finder_relationship(code, all, mapped, index);
  }
  write_unique_indices(code, all, mapped);
  code.line("}};");
}

void write_traits(Code& code, const ModelNames& all, const Class& mapped) {
  const ClassNames& names = all[mapped];
  code.line("template <>");
  code.line("struct attune::typed::Traits<{}> {{", all.object_type(mapped.index));
  code.line("  using Data = {};", names.qualified(names.data));
  code.line("  using Finder = {};", names.qualified(names.finder));
  code.line("  using Editor = {};", mapped.transactional ? names.qualified(names.editor) : "void");
  code.line("  using Key = attune::typed::TypeList<{}>;", part_types(all, mapped, mapped.identity));
  code.line("  using SourceType = {};", mapped.source ? plain_type(all, mapped.attributes[*mapped.source]) : "void");
  code.line("  static constexpr std::size_t index = {};", mapped.index);
  code.line("  static constexpr bool dated = {};", mapped.is_dated());
  code.line("  static const attune::Model& model() {{ return attune::typed::HeldModel<::{}::model>::get(); }}",
            all.space());
  code.line("}};");
}

}  // namespace attune::cli
