#include "cli/commands/generate/cpp_types.hpp"

#include <fmt/core.h>

#include <array>
#include <string_view>

#include "core/model/forms.hpp"

namespace attune::cli {
namespace {

struct TypeSpelling {
  std::string_view enumerator;
  std::string_view type;
};

// In the order of Type.
constexpr std::array<TypeSpelling, 14> type_spellings{{
    {"boolean", "bool"},
    {"int8", "std::int8_t"},
    {"int16", "std::int16_t"},
    {"int32", "std::int32_t"},
    {"int64", "std::int64_t"},
    {"float32", "float"},
    {"float64", "double"},
    {"decimal", "attune::Decimal"},
    {"character", "std::string"},
    {"string", "std::string"},
    {"date", "attune::Date"},
    {"time", "attune::TimeOfDay"},
    {"timestamp", "attune::Timestamp"},
    {"bytes", "attune::Bytes"},
}};

const TypeSpelling& spelling_of(Type type) { return type_spellings.at(static_cast<std::size_t>(type)); }

}  // namespace

std::string plain_type(Type type) { return std::string(spelling_of(type).type); }

std::string plain_type(const ModelNames& all, const Attribute& attribute) {
  if (!attribute.cpp_type.empty()) {
    return attribute.cpp_type;
  }
  if (attribute.form == Form::enumeration) {
    return all.enum_type(attribute.enum_name);
  }
  if (attribute.form == Form::array) {
    return fmt::format("std::vector<{}>", plain_type(attribute.element));
  }
  const std::string_view own = detail::traits_of(attribute.form).cpp_type;
  return own.empty() ? plain_type(attribute.type) : std::string(own);
}

std::string optional_if(bool nullable, const std::string& type) {
  return nullable ? fmt::format("std::optional<{}>", type) : type;
}

bool can_be_null(const Attribute& attribute) { return attribute.nullable && attribute.role == Attribute::Role::plain; }

bool can_be_left_out(const Attribute& attribute) {
  return can_be_null(attribute) || detail::is_made_if_left_out(attribute);
}

std::string value_type(const ModelNames& all, const Attribute& attribute) {
  return optional_if(can_be_null(attribute), plain_type(all, attribute));
}

std::string accessor_type(const ModelNames& all, const Attribute& attribute) {
  return attribute.default_if_null.is_null() ? value_type(all, attribute) : plain_type(all, attribute);
}

std::string data_type(const ModelNames& all, const Attribute& attribute) {
  return attribute.sql.has_default && attribute.nullable
             ? fmt::format("attune::Defaulted<{}>", plain_type(all, attribute))
             : optional_if(can_be_left_out(attribute), plain_type(all, attribute));
}

std::string field_literal(const Field& field) {
  return fmt::format("{{{}, attune::Type::{}, {}, {}}}", field.offset, spelling_of(field.type).enumerator,
                     field.has_null_flag, field.scale);
}

}  // namespace attune::cli
