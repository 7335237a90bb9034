#include "cli/commands/exec/fields.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

namespace attune::cli {

Fields::Fields(const Json& json, std::string what) : json_(json), what_(std::move(what)) {
  if (!json.is_object()) {
    throw Invalid(what_ + " has to be a JSON object");
  }
}

void Fields::allow_only(std::initializer_list<std::string_view> names) const {
  for (const auto& member : json_.items()) {
    if (!member.value().is_null() && std::ranges::find(names, member.key()) == names.end()) {
      const std::vector<std::string> allowed(names.begin(), names.end());
      throw Invalid(
          fmt::format(R"({} cannot have "{}" here: it takes {})", what_, member.key(), absl::StrJoin(allowed, ", ")));
    }
  }
}

bool Fields::has(const char* name) const { return json_.contains(name) && !json_.at(name).is_null(); }

const Json& Fields::any(const char* name) const {
  if (!has(name)) {
    throw Invalid(fmt::format(R"({} needs "{}")", what_, name));
  }
  return json_.at(name);
}

const Json& Fields::of_kind(const char* name, bool (Json::*is_kind)() const noexcept, const char* kind) const {
  const Json& value = any(name);
  if (!(value.*is_kind)()) {
    throw Invalid(fmt::format(R"("{}" has to be {})", name, kind));
  }
  return value;
}

std::string Fields::text(const char* name) const {
  return of_kind(name, &Json::is_string, "a string").get<std::string>();
}

Timestamp Fields::time(const char* name) const {
  const std::string given = text(name);
  try {
    return parse_value(Type::timestamp, given).get<Timestamp>();
  } catch (const Invalid& error) {
    throw Invalid(fmt::format(R"("{}": {})", name, error.what()));
  }
}

std::optional<Timestamp> Fields::optional_time(const char* name) const {
  return has(name) ? std::optional(time(name)) : std::nullopt;
}

std::size_t Fields::count(const char* name) const {
  return of_kind(name, &Json::is_number_unsigned, "a whole number, 0 or more").get<std::size_t>();
}

bool Fields::flag(const char* name) const {
  return has(name) && of_kind(name, &Json::is_boolean, "true or false").get<bool>();
}
const Json& Fields::object(const char* name) const { return of_kind(name, &Json::is_object, "an object"); }
const Json& Fields::array(const char* name) const { return of_kind(name, &Json::is_array, "an array"); }

}  // namespace attune::cli
