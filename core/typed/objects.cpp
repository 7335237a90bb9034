#include <fmt/core.h>

#include <algorithm>

#include "attune/typed/generated.hpp"
#include "core/model/about_class.hpp"

namespace attune::typed {

void throw_too_large(std::uint64_t number) {
  throw Invalid(fmt::format("{} does not fit a signed 64-bit integer", number));
}

// SQLite gives booleans as integers, and decimals, dates and times as text.
Value required_value(const Value& value, Type type) {
  if (value.is_null()) {
    throw Invalid(fmt::format("a value of type {} is null; read it as a std::optional", java_name(type)));
  }
  if (const auto* text = value.get_if<std::string>(); text != nullptr && !is_text(type)) {
    return parse_value(type, *text);
  }
  if (const auto* number = value.get_if<std::int64_t>(); number != nullptr && type == Type::boolean) {
    return *number != 0;
  }
  return convert(value, type);
}

void throw_other_model(const Class& mapped) {
  throw Invalid(
      fmt::format("the class {} was generated for another model than this Database has; open the Database with the "
                  "model() that was generated along with {}",
                  mapped.full_name(), mapped.name));
}

void throw_not_found(const Class& mapped, KeyView key) {
  throw NotFound(detail::describe_identity(mapped, std::vector<Value>(key.begin(), key.end())) + " does not exist",
                 detail::about(mapped));
}

bool same_identity(const Model& model, const Row& left, const Row& right) {
  const Class& mapped = model.class_of(left);
  return left.class_index() == right.class_index() && std::ranges::all_of(mapped.identity, [&](std::size_t index) {
           const Field& field = mapped.attributes[index].field;
           return same(left.get(field), right.get(field));
         });
}

std::size_t identity_hash(const Model& model, const Row& row) {
  const Class& mapped = model.class_of(row);
  std::uint64_t hash = mapped.index;
  for (const std::size_t index : mapped.identity) {
    hash = hash * 1'000'003 + detail::hash_of(row.get(mapped.attributes[index].field));
  }
  return hash;
}

}  // namespace attune::typed
