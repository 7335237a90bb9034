#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "cli/commands/introspect/inferred_class.hpp"
#include "core/schema/table_definition.hpp"
#include "core/topology/names.hpp"
#include "validators/checks/column_types.hpp"

namespace attune::cli {
namespace {

using detail::CatalogColumn;
using detail::CatalogIndex;
using detail::CatalogTable;
using detail::TypeFamily;

constexpr int scale_of_unlimited_numeric = 10;

Type integer_type_of(const std::string& base) {
  if (base == "int2" || base == "smallint" || base == "tinyint") {
    return Type::int16;
  }
  return base == "int4" || base == "int" || base == "mediumint" ? Type::int32 : Type::int64;
}

std::optional<Type> attribute_type_of(Dialect dialect, const CatalogColumn& column) {
  switch (family_of(dialect, column)) {
    case TypeFamily::boolean:
      return Type::boolean;
    case TypeFamily::integer:
      return integer_type_of(column.base);
    case TypeFamily::floating:
      return column.base == "float4" ? Type::float32 : Type::float64;
    case TypeFamily::decimal:
      // Without TEXT affinity, a double is what SQLite keeps.
      return dialect == Dialect::sqlite && !column.is_text ? Type::float64 : Type::decimal;
    case TypeFamily::date:
      return Type::date;
    case TypeFamily::time:
      return Type::time;
    case TypeFamily::timestamp:
      return Type::timestamp;
    case TypeFamily::bytes:
      return Type::bytes;
    case TypeFamily::other:
      return std::nullopt;
    default:
      return Type::string;
  }
}

// In quotes, unless the bare name means the same.
std::string mapped_spelling(Dialect dialect, const std::string& name) {
  return detail::stored_table(dialect, "", name) == TableName{"", name} && name.find('.') == std::string::npos
             ? name
             : '"' + name + '"';
}

// A mapping's reader collapses blanks, and XML has no way to hold most control characters.
bool can_be_spelt(std::string name) {
  const std::size_t length = name.size();
  absl::RemoveExtraAsciiWhitespace(&name);
  return name.size() == length && length > 0 &&
         std::ranges::none_of(name, [](unsigned char letter) { return absl::ascii_iscntrl(letter); });
}

void add_type_options(InferredElement& element, Type type, const CatalogColumn& column) {
  const auto add = [&](const char* name, const auto& value) {
    element.attributes.emplace_back(name, fmt::format("{}", value));
  };
  if (type == Type::string && column.size > 0) {
    add("maxLength", *column.size);
  }
  if (type == Type::string && column.base != "bpchar") {
    add("trim", false);
  }
  if (type == Type::decimal) {
    const int precision = std::min(column.size.value_or(Decimal::max_digits), Decimal::max_digits);
    add("precision", precision);
    add("scale", std::clamp(column.size ? column.scale : scale_of_unlimited_numeric, 0, precision));
  }
  if (column.base == "timestamptz") {
    add("timezoneConversion", "convert-to-utc");
  }
  if (type == Type::timestamp && column.size.value_or(6) < 6) {
    add("timestampPrecision", "millisecond");
  }
  if (type == Type::time && column.size.value_or(3) < 3) {
    add("modifyTimePrecisionOnSet", "tenMillisecond");
  }
}

class ClassInferrer {
 public:
  ClassInferrer(Dialect dialect, const CatalogTable& table, std::vector<std::string>& notes)
      : dialect_(dialect), table_(table), notes_(notes) {}

  std::optional<InferredClass> infer(UniqueNames& class_names) {
    const CatalogIndex* key = find_key();
    if (key == nullptr || !can_be_spelt(table_.name.name)) {
      notes_.push_back(
          fmt::format("{} is left out: {}", to_text(table_.name),
                      key == nullptr ? "it has no key that a class could use" : "a mapping cannot spell its name"));
      return std::nullopt;
    }
    inferred_.table = &table_;
    inferred_.name = class_names.claim(upper_camel(table_.name.name, "Table"));
    inferred_.mapped_table = (table_.name.schema.empty() ? "" : mapped_spelling(dialect_, table_.name.schema) + ".") +
                             mapped_spelling(dialect_, table_.name.name);
    inferred_.key = key->columns();
    // A composite key goes by the order of its attributes.
    for (const std::string& column : inferred_.key) {
      add_attribute(*table_.find_column(dialect_, column), true);
    }
    for (const CatalogColumn& column : table_.columns) {
      if (!detail::has_name(dialect_, inferred_.key, column.name)) {
        add_attribute(column, false);
      }
    }
    add_indices(*key);
    return std::move(inferred_);
  }

 private:
  bool is_mappable(const CatalogColumn& column) const {
    return !column.computed && can_be_spelt(column.name) && attribute_type_of(dialect_, column);
  }

  bool is_plain(const CatalogIndex& index) const {
    return index.valid && index.predicate.empty() &&
           std::ranges::all_of(index.parts, [&](const CatalogIndex::Part& part) {
             return !part.column.empty() && is_mappable(*table_.find_column(dialect_, part.column));
           });
  }

  const CatalogIndex* find_key() const {
    const CatalogIndex* key = nullptr;
    for (const CatalogIndex& index : table_.indices) {
      const auto not_null = [&](const std::string& column) { return table_.find_column(dialect_, column)->not_null; };
      if (index.unique && is_plain(index) &&
          (index.primary || (key == nullptr && std::ranges::all_of(index.columns(), not_null)))) {
        key = &index;
      }
    }
    return key;
  }

  void add_attribute(const CatalogColumn& column, bool is_key) {
    if (!is_mappable(column)) {
      const bool required = column.not_null && !column.has_default && !column.computed;
      inferred_.writable = inferred_.writable && !required;
      notes_.push_back(fmt::format("{}.{} ({}) is left out: no attribute can {} it{}", to_text(table_.name),
                                   column.name, column.declared, column.computed ? "write" : "map",
                                   required ? ", so the class is read-only" : ""));
      return;
    }
    const Type type = *attribute_type_of(dialect_, column);
    const std::string name = inferred_.members.claim(lower_camel(column.name, "Column"));
    inferred_.attribute_of[column.name] = {name, type};
    InferredElement element{"Attribute",
                            {{"name", name},
                             {"javaType", std::string(java_name(type))},
                             {"columnName", mapped_spelling(dialect_, column.name)}}};
    if (is_key || column.not_null) {
      element.attributes.emplace_back(is_key ? "primaryKey" : "nullable", is_key ? "true" : "false");
    }
    // SQLite numbers every INTEGER PRIMARY KEY, but only AUTOINCREMENT shows that this is wanted.
    if (column.identity && is_integer(type) &&
        (dialect_ == Dialect::postgres ||
         absl::StrContains(absl::AsciiStrToLower(table_.definition), "autoincrement"))) {
      add_identity(element, column);
    }
    add_type_options(element, type, column);
    inferred_.attributes.push_back(std::move(element));
  }

  // A class has only one, and the key's columns come first.
  void add_identity(InferredElement& element, const CatalogColumn& column) {
    if (!has_identity_) {
      has_identity_ = true;
      element.attributes.emplace_back("identity", "true");
      return;
    }
    inferred_.writable = inferred_.writable && !column.refuses_own_numbers;
    notes_.push_back(fmt::format("{}.{} is a plain attribute: a class has only one identity{}", to_text(table_.name),
                                 column.name, column.refuses_own_numbers ? ", so the class is read-only" : ""));
  }

  void add_indices(const CatalogIndex& key) {
    UniqueNames index_names;
    for (const CatalogIndex& index : table_.indices) {
      if (!is_plain(index) || index.columns() == key.columns()) {
        continue;
      }
      std::vector<std::string> attributes;
      for (const std::string& column : index.columns()) {
        if (const std::string& name = inferred_.attribute_of.at(column).first;
            std::ranges::count(attributes, name) == 0) {
          attributes.push_back(name);
        }
      }
      InferredElement& element = inferred_.indices.emplace_back(
          InferredElement{"Index",
                          {{"name", index_names.claim(lower_camel("by " + absl::StrJoin(attributes, " "), ""))}},
                          absl::StrJoin(attributes, ", ")});
      if (index.unique) {
        element.attributes.emplace_back("unique", "true");
      }
    }
  }

  Dialect dialect_;
  const CatalogTable& table_;
  std::vector<std::string>& notes_;
  InferredClass inferred_;
  bool has_identity_ = false;
};

}  // namespace

Inference infer_classes(Dialect dialect, std::span<const CatalogTable> tables) {
  Inference inference;
  UniqueNames class_names;
  class_names.claim(class_list_name);
  for (const CatalogTable& table : tables) {
    if (auto inferred = ClassInferrer(dialect, table, inference.notes).infer(class_names)) {
      inference.classes.push_back(std::move(*inferred));
    }
  }
  infer_relationships(dialect, inference);
  return inference;
}

}  // namespace attune::cli
