// Values and rows as JSON. Integers are numbers; decimals, dates, times, bytes, NaN and the infinities are strings.
#pragma once

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

#include "attune/model.hpp"

namespace attune::detail {

using Json = nlohmann::ordered_json;

// Throws Invalid for text that is not JSON, is nested too deeply, or has too many values or members. A number with more
// digits than a double holds is kept as its text, in a binary value, which value_from_json reads exactly.
Json parse_json(std::string_view text, std::size_t most_values = std::numeric_limits<std::size_t>::max());

// Parsed, values take far more memory than their bytes. Ordinary text has more than eight for each.
inline constexpr std::size_t most_json_values = 2'000'000;
inline std::size_t most_values_in(std::string_view text) { return std::max(most_json_values, text.size() / 8); }

// A record has room for every attribute of its class, even if it was given as `{}`.
class RecordBudget {
 public:
  explicit RecordBudget(std::size_t text_size = 0) : most_(std::max<std::size_t>(10'000'000, text_size)) {}

  void take(const Class& mapped);  // throws Invalid when it is spent

 private:
  std::size_t most_;
  std::size_t taken_ = 0;
};

std::string dump_json(const Json& json, int indent = -1);  // bytes that are not UTF-8 become U+FFFD

// A float as the double that is spelt like it: 0.1, and not 0.10000000149. Other values stay as they are.
ValueView as_spelt(const ValueView& value, Type type);

Json value_to_json(const ValueView& value, Type type);
Json value_to_json(const ValueView& value, const Attribute& attribute);  // documents are nested, and not quoted
Json row_to_json(const Class& mapped, const Row& row);                   // by attribute name, in the mapping's order

// Null, or a value of the type. Numbers may be given as strings. Throws Invalid.
Value value_from_json(const Json& json, Type type);
// The same, with the class and the attribute in the message. It does not apply `fit`.
Value value_from_json(const Json& json, const Class& mapped, const Attribute& attribute);

}  // namespace attune::detail
