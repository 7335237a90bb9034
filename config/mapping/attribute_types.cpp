#include "config/mapping/attribute_types.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "config/expressions/lexer.hpp"
#include "core/model/forms.hpp"
#include "core/value/stored_text.hpp"

namespace attune::detail {
namespace {

bool has_only(std::string_view text, std::string_view marks) {
  return std::ranges::all_of(text, [&](char letter) {
    return absl::ascii_isalnum(static_cast<unsigned char>(letter)) || marks.find(letter) != std::string_view::npos;
  });
}

class ColumnOptionsReader {
 public:
  ColumnOptionsReader(Findings& findings, const Element& element, const Attribute& base, Attribute& attribute)
      : findings_(findings), element_(element), base_(base), attribute_(attribute) {}

  void read() {
    read_enumerators();
    read_cpp_type();
    read_spelling();
    read_sql();
  }

 private:
  void require(bool holds, std::string_view option, std::string_view rule) {
    if (!holds) {
      findings_.error(element_.location_of(option), "{}: {} {}", attribute_.name, option, rule);
    }
  }

  void read_enumerators() {
    const std::vector<const Element*> listed = element_.all("Enumerator");
    attribute_.enum_name = element_.text("enumName", base_.enum_name);
    attribute_.enumerators = listed.empty() ? base_.enumerators : std::vector<Enumerator>();
    const bool takes_them = attribute_.type == Type::string || is_integer(attribute_.type);
    for (std::size_t at = 0; takes_them && at < listed.size(); ++at) {
      add_enumerator(*listed[at]);
    }
    if (attribute_.enum_name.empty()) {
      require(listed.empty() || (attribute_.type == Type::string && element_.has("sqlType")), "enumName",
              "is needed for <Enumerator>s, unless they are those of a String's sqlType");
      return;
    }
    require(is_identifier(attribute_.enum_name), "enumName", "is not an identifier");
    require(takes_them && attribute_.form == Form::plain, "enumName",
            "needs a String, a byte, a short, an int or a long");
    require(!takes_them || !attribute_.enumerators.empty(), "enumName", "needs an <Enumerator> for each value");
    attribute_.form = Form::enumeration;
    attribute_.trim = attribute_.trim && element_.has("trim");
  }

  void add_enumerator(const Element& element) {
    const std::string name = element.text("name", element.text("value"));
    try {
      if (!element.has("value") && (name.empty() || !is_text(attribute_.type))) {
        throw Invalid("it needs a value");
      }
      if (!element.has("name") && !is_text(attribute_.type)) {
        throw Invalid("it needs a name");
      }
      Enumerator made{name, parse_value(attribute_.type, element.text("value", name))};
      if (std::ranges::any_of(attribute_.enumerators, [&](const Enumerator& other) {
            return other.name == made.name || other.value == made.value;
          })) {
        throw Invalid("another has the same name or value");
      }
      attribute_.enumerators.push_back(std::move(made));
    } catch (const Invalid& error) {
      findings_.error(element.location, "the enumerator {} of {}: {}", cited(name), attribute_.name, error.what());
    }
  }

  // Both go into generated code as they are.
  void read_cpp_type() {
    attribute_.cpp_type = element_.text("cppType", base_.cpp_type);
    attribute_.cpp_header = element_.text("cppHeader", base_.cpp_header);
    require(is_cpp_type_name(attribute_.cpp_type), "cppType", "is not the name of a C++ type");
    require(is_plain_path(attribute_.cpp_header), "cppHeader", "is not a plain path");
    require(attribute_.cpp_type.empty() == attribute_.cpp_header.empty(), "cppType",
            "and cppHeader, which has its attune::Converter, need each other");
  }

  void read_spelling() {
    attribute_.stored_as = element_.text("storedAs", base_.stored_as);
    if (attribute_.stored_as.empty()) {
      return;
    }
    if (const std::string fault = fault_in_spelling(attribute_.type, attribute_.stored_as); !fault.empty()) {
      require(false, "storedAs", fault);
    } else if (is_instant_spelling(attribute_.stored_as)) {
      attribute_.zone = ColumnZone::utc;
    }
  }

  void read_sql() {
    ColumnSql& sql = attribute_.sql;
    sql.type = element_.text("sqlType", base_.sql.type);
    sql.collation = element_.text("collation", base_.sql.collation);
    sql.default_value = element_.text("default", base_.sql.default_value);
    sql.has_default = element_.flag("hasDefault", base_.sql.has_default || !sql.default_value.empty());
    sql.computed_as = element_.text("computedAs", base_.sql.computed_as);
    sql.computed = element_.flag("computed", base_.sql.computed || !sql.computed_as.empty());
    require(sql.collation.empty() || attribute_.type == Type::string, "collation", "is for text");
    require(!sql.computed || !sql.has_default, "computed", "excludes a default");
    require(!sql.computed || (!attribute_.version && attribute_.generation.strategy == KeyStrategy::given), "computed",
            "excludes a generated value and useForOptimisticLocking");
    require(sql.computed || sql.computed_as.empty(), "computedAs", "excludes computed=\"false\"");
  }

  Findings& findings_;
  const Element& element_;
  const Attribute& base_;
  Attribute& attribute_;
};

}  // namespace

const std::vector<std::pair<std::string, Attribute>>& attribute_types() {
  static const auto all = [] {
    std::vector<std::pair<std::string, Attribute>> made;
    const auto add = [&](const Attribute& attribute) { made.emplace_back(type_name(attribute), attribute); };
    for (int type = 0; type <= static_cast<int>(Type::bytes); ++type) {
      add({.type = static_cast<Type>(type)});
    }
    for (const FormTraits& form : all_forms()) {
      if (!form.java_name.empty()) {
        add({.type = form.type, .form = form.form});
      }
    }
    for (const Type element : array_element_types()) {
      add({.type = Type::string, .form = Form::array, .element = element});
    }
    return made;
  }();
  return all;
}

bool is_cpp_type_name(std::string_view text) { return has_only(text, "_:<>, "); }
bool is_plain_path(std::string_view text) { return has_only(text, "_-+./"); }

const Attribute* type_named_in(const Element& element) {
  const auto found =
      std::ranges::find(attribute_types(), element.text("javaType"), &std::pair<std::string, Attribute>::first);
  return found != attribute_types().end() ? &found->second : nullptr;
}

void read_column_options(Findings& findings, const Element& element, const Attribute& base, Attribute& attribute) {
  ColumnOptionsReader(findings, element, base, attribute).read();
}

}  // namespace attune::detail
