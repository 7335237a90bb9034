#include "config/mapping/parameters.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "core/model/suggest.hpp"

namespace attune::detail {
namespace {

std::string without_package(std::string_view java) { return tidied(java.substr(java.rfind('.') + 1)); }

// Takes "int", "Integer" and the "Int" of IntSet alike.
std::optional<Type> scalar_type(std::string_view java) {
  const std::string name = absl::AsciiStrToLower(without_package(java));
  if (name == "integer" || name == "character") {
    return name == "integer" ? Type::int32 : Type::character;
  }
  for (int type = 0; type <= static_cast<int>(Type::bytes); ++type) {
    if (absl::AsciiStrToLower(std::string(java_name(static_cast<Type>(type)))) == name) {
      return static_cast<Type>(type);
    }
  }
  return std::nullopt;
}

// The name of a collection's elements: empty if it does not say, and nothing for what is no collection.
std::optional<std::string> element_type(std::string_view java) {
  if (const std::size_t open = java.find('<'); open != std::string_view::npos) {
    return std::string(java.substr(open + 1, java.find('>', open) - open - 1));
  }
  const std::string whole = without_package(java);
  std::string_view name = whole;
  for (const std::string_view suffix : {"HashSet", "UnifiedSet", "TreeSet", "Set", "Collection", "List"}) {
    if (name.ends_with(suffix)) {
      name.remove_suffix(suffix.size());
      for (const std::string_view prefix : {"Mutable", "Immutable"}) {
        name.remove_prefix(name.starts_with(prefix) ? prefix.size() : 0);
      }
      return std::string(name);
    }
  }
  return std::nullopt;
}

void collect_java_code(const Expr& expression, std::vector<std::string>& code) {
  if (expression.empty()) {
    return;
  }
  if (expression->op == Op::java_constant) {
    code.push_back(expression->value.get<std::string>());
  }
  for (const Expr& operand : expression->operands) {
    collect_java_code(operand, code);
  }
}

}  // namespace

std::vector<DeclaredParameter> read_parameters(Workspace& work, const Element& element) {
  const Location at = element.location_of("parameters");
  std::vector<DeclaredParameter> parameters;
  for (const std::string& pair : comma_list(element.text("parameters"))) {
    const std::size_t split = pair.find_last_of(" >");
    const std::string name = pair.substr(split + 1);
    if (split == std::string::npos || !is_identifier(name)) {
      work.findings.error(at, "the parameter {} is not a type and a name, as in 'int productId'", cited(pair));
      continue;
    }
    if (parameters.size() == max_syntax_depth) {
      work.findings.error(at, "a relationship has at most {} parameters", max_syntax_depth);
      break;
    }
    if (std::ranges::find(parameters, name, &DeclaredParameter::name) != parameters.end()) {
      work.findings.error(at, "there are two parameters named {}", name);
    }
    std::string java = tidied(pair.substr(0, split + 1));
    java.erase(0, java.starts_with("final ") ? 6 : 0);
    const std::optional<std::string> elements = element_type(java);
    parameters.push_back({name, scalar_type(elements.value_or(java)), elements.has_value()});
    if (!parameters.back().type && elements != "") {
      work.findings.warn(at, "the Java type {} is unknown, so {} takes the type of what it is compared with",
                         cited(java), name);
    }
  }
  return parameters;
}

bool uses_parameter(const Expr& expression) {
  return !expression.empty() &&
         (expression->op == Op::parameter || std::ranges::any_of(expression->operands, uses_parameter));
}

void check_java_code(Workspace& work, const Relationship& relationship) {
  std::vector<std::string_view> names;
  names.reserve(relationship.parameters.size());
  for (const RelationshipParameter& parameter : relationship.parameters) {
    names.emplace_back(parameter.name);
  }
  std::vector<std::string> code;
  collect_java_code(any_related(relationship, {}), code);
  for (const std::string& java : code) {
    const std::vector<std::string> words = absl::StrSplit(java, absl::ByAnyChar(" .,()[]+-*/%?:!<>=&|"));
    if (const auto used = std::ranges::find_first_of(names, words); used != names.end()) {
      work.findings.warn(relationship.location,
                         "the relationship {} computes with {} in Java, which is not run: {{{}}} is taken as a "
                         "<Constant>; make the result a parameter instead",
                         relationship.name, *used, java);
    } else if (is_identifier(java) && absl::ascii_islower(static_cast<unsigned char>(java.front()))) {
      work.findings.error(relationship.location, "the relationship {} has no parameter {}{}", relationship.name,
                          cited(java), did_you_mean(java, names));
    }
  }
}

}  // namespace attune::detail
