// The files under schemas/ against the rules that the readers go by.
#include <algorithm>
#include <map>
#include <set>

#include "config/mapping/mapping_rules.hpp"
#include "config/runtime/runtime_rules.hpp"
#include "tests/config/matchers.hpp"

namespace attune::test {
namespace {

using detail::Element;
using detail::ElementRule;

std::string kind_in_rule(const ElementRule& rule, std::string_view name) {
  const auto in = [&](const detail::Words& words) { return std::ranges::find(words, name) != words.end(); };
  std::string kind = in(rule.integers) ? "integer" : "xs:string";
  kind = in(rule.flags) ? "flag" : kind;
  if (const auto choice = std::ranges::find(rule.choices, name, &detail::Choice::attribute);
      choice != rule.choices.end()) {
    kind.clear();
    for (const std::string_view value : choice->values) {
      kind.append(value).append("|");
    }
  }
  return kind + (in(rule.required) ? " required" : " optional");
}

class SchemaFile {
 public:
  explicit SchemaFile(const std::string& name) {
    detail::Findings findings;
    auto file = detail::read_xml(std::filesystem::path(ATTUNE_SCHEMAS) / name, {name}, findings);
    findings.throw_if_failed();
    root_ = std::move(file->root);
  }

  void expect_roots(std::span<const ElementRule* const> rules) { expect_elements(root_, rules); }

 private:
  const Element* type_named(const std::string& name) const {
    const auto found = std::ranges::find_if(
        root_.children, [&](const Element& each) { return each.name != "element" && each.text("name") == name; });
    return found == root_.children.end() ? nullptr : &*found;
  }

  std::string kind_in_schema(const Element& attribute) const {
    std::string kind = attribute.text("type");
    if (const Element* type = type_named(kind); type != nullptr && kind != "flag" && kind != "integer") {
      kind.clear();
      const Element* listed = type->child("union") != nullptr ? type->child("union")->child("simpleType") : type;
      for (const Element* value : listed->child("restriction")->all("enumeration")) {
        kind += value->text("value") + "|";
      }
    }
    return kind + " " + attribute.text("use", "optional");
  }

  void expect_elements(const Element& parent, std::span<const ElementRule* const> rules) {
    const std::vector<const Element*> elements = parent.all("element");
    ASSERT_EQ(elements.size(), rules.size());
    for (std::size_t at = 0; at < rules.size(); ++at) {
      ASSERT_EQ(elements[at]->text("name"), rules[at]->name);
      if (compared_.emplace(elements[at]->text("type"), rules[at]).second) {
        expect_type(elements[at]->text("type"), *rules[at]);
      }
    }
  }

  void expect_type(const std::string& name, const ElementRule& rule) {
    SCOPED_TRACE(name);
    const Element* type = type_named(name);
    ASSERT_NE(type, nullptr);
    EXPECT_EQ(type->text("mixed") == "true", rule.has_body);
    std::map<std::string, std::string> in_schema;
    std::map<std::string, std::string> in_rule;
    for (const Element* attribute : type->all("attribute")) {
      in_schema[attribute->text("name")] = kind_in_schema(*attribute);
    }
    for (const std::string_view attribute : rule.attribute_names()) {
      in_rule[std::string(attribute)] = kind_in_rule(rule, attribute);
    }
    EXPECT_EQ(in_schema, in_rule);
    expect_elements(type->child("choice") != nullptr ? *type->child("choice") : *type, rule.children());
  }

  Element root_;
  std::set<std::pair<std::string, const ElementRule*>> compared_;
};

TEST(Schemas, AllowJustWhatTheReadersDo) {
  SchemaFile("class-list.xsd").expect_roots(detail::class_list_roots());
  SchemaFile("mapping.xsd").expect_roots(detail::mapping_roots());
  SchemaFile("runtime.xsd").expect_roots(detail::runtime_roots());
}

}  // namespace
}  // namespace attune::test
