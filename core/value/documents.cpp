#include "core/value/documents.hpp"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

#include "attune/converter.hpp"
#include "attune/error.hpp"

namespace attune::detail {
namespace {

using Document = nlohmann::json;

// What follows is recursive, and so is copying a document.
Document parsed_document(std::string_view text) {
  static constexpr int deepest = 1000;
  try {
    return Document::parse(text, [](int depth, Document::parse_event_t /*event*/, Document& /*value*/) {
      if (depth > deepest) {
        throw Invalid(fmt::format("the JSON is nested more than {} deep", deepest));
      }
      return true;
    });
  } catch (const Document::exception&) {
    throw Invalid(fmt::format("'{:.80}' is not valid JSON", text));
  }
}

Document parsed_array(std::string_view text) {
  Document array = parsed_document(text);
  if (!array.is_array()) {
    throw Invalid(fmt::format("'{:.80}' is no array; write it as in JSON", text));
  }
  return array;
}

// PostgreSQL searches an array of several dimensions as if it had one.
void add_leaves(const Document& node, std::vector<Document>& leaves) {
  if (node.is_array()) {
    std::ranges::for_each(node, [&](const Document& inner) { add_leaves(inner, leaves); });
  } else {
    leaves.push_back(node);
  }
}

std::vector<Document> leaves_of(std::string_view text) {
  std::vector<Document> leaves;
  add_leaves(parsed_array(text), leaves);
  return leaves;
}

Value element_value(const Document& element, Type type) {
  if (element.is_string() && is_text(type)) {
    if (element.get_ref<const std::string&>().find('\0') != std::string::npos) {
      throw Invalid("an element holds a NUL character, which PostgreSQL cannot store");
    }
    return element.get<std::string>();
  }
  if (element.is_boolean() && type == Type::boolean) {
    return element.get<bool>();
  }
  if (element.is_number() && is_number(type)) {
    return element.is_number_float() ? convert(element.get<double>(), type) : parse_value(type, element.dump());
  }
  if (is_floating(type) && (element == "NaN" || element == "Infinity" || element == "-Infinity")) {
    return parse_value(type, element.get<std::string>());
  }
  throw Invalid(fmt::format("the element {:.80} is no {}", element.dump(), java_name(type)));
}

Document element_document(const Value& value) {
  if (const auto* flag = value.get_if<bool>()) {
    return *flag;
  }
  if (const auto* whole = value.get_if<std::int64_t>()) {
    return *whole;
  }
  const auto* real = value.get_if<double>();
  return real != nullptr && std::isfinite(*real) ? Document(*real) : Document(to_text(value));
}

void check_elements(Document& node, Type type) {
  if (node.is_array()) {
    std::ranges::for_each(node, [&](Document& inner) { check_elements(inner, type); });
  } else if (!node.is_null()) {
    node = element_document(element_value(node, type));
  }
}

void append_postgres_array(std::string& out, const Document& node) {
  if (node.is_array()) {
    out += '{';
    for (const Document& inner : node) {
      out += &inner == &node.front() ? "" : ",";
      append_postgres_array(out, inner);
    }
    out += '}';
  } else if (node.is_string()) {
    out += '"';
    for (const char letter : node.get_ref<const std::string&>()) {
      out.append(letter == '"' || letter == '\\' ? 1 : 0, '\\') += letter;
    }
    out += '"';
  } else {
    out += node.dump();
  }
}

bool holds_part(const Document& whole, const Document& part) {
  if (whole.is_object() && part.is_object()) {
    return std::ranges::all_of(part.get_ref<const Document::object_t&>(), [&](const auto& member) {
      const auto found = whole.find(member.first);
      return found != whole.end() && holds_part(*found, member.second);
    });
  }
  if (whole.is_array() && part.is_array()) {
    return std::ranges::all_of(part, [&](const Document& wanted) {
      return std::ranges::any_of(whole, [&](const Document& element) { return holds_part(element, wanted); });
    });
  }
  return whole == part;
}

bool is_among(const std::vector<Document>& elements, const Document& wanted) {
  return !wanted.is_null() && std::ranges::find(elements, wanted) != elements.end();
}

const Document* member_of(const Document& node, const std::string& step) {
  if (node.is_object()) {
    const auto found = node.find(step);
    return found != node.end() ? &*found : nullptr;
  }
  std::int64_t place = 0;
  if (!node.is_array() || !absl::SimpleAtoi(step, &place)) {
    return nullptr;
  }
  place += place < 0 ? std::ssize(node) : 0;
  return place >= 0 && place < std::ssize(node) ? &node[static_cast<std::size_t>(place)] : nullptr;
}

}  // namespace

void require_storable_json(std::string_view text) {
  parsed_document(text);
  for (std::size_t at = text.find('\\'); at != std::string_view::npos; at = text.find('\\', at + 2)) {
    if (text.substr(at + 1).starts_with("u0000")) {
      throw Invalid("the JSON holds a NUL character, which PostgreSQL cannot store");
    }
  }
}

std::string checked_array(std::string_view text, Type element) {
  Document array = parsed_array(text);
  check_elements(array, element);
  return array.dump();
}

std::optional<std::string> array_to_search_for(std::string_view text, Type element, bool all_needed) {
  Document kept = Document::array();
  for (const Document& leaf : leaves_of(text)) {
    try {
      kept.push_back(element_document(element_value(leaf, element)));
    } catch (const Invalid&) {
      if (all_needed) {
        return std::nullopt;
      }
    }
  }
  return kept.dump();
}

std::string postgres_array(std::string_view text) {
  std::string literal;
  append_postgres_array(literal, parsed_array(text));
  return literal;
}

bool same_json(std::string_view left, std::string_view right) {
  const Document one = parsed_document(left);
  const Document other = parsed_document(right);
  return one == other;
}

// Only at the top does an array also contain a bare value.
bool json_contains(std::string_view document, std::string_view part) {
  const Document whole = parsed_document(document);
  const Document wanted = parsed_document(part);
  return holds_part(whole, whole.is_array() && wanted.is_primitive() ? Document::array({wanted}) : wanted);
}

bool array_contains(std::string_view array, std::string_view wanted) {
  const std::vector<Document> elements = leaves_of(array);
  return std::ranges::all_of(leaves_of(wanted), [&](const Document& one) { return is_among(elements, one); });
}

bool arrays_overlap(std::string_view array, std::string_view wanted) {
  const std::vector<Document> elements = leaves_of(array);
  return std::ranges::any_of(leaves_of(wanted), [&](const Document& one) { return is_among(elements, one); });
}

Value json_member(std::string_view document, std::string_view path, Type type) {
  const Document whole = parsed_document(document);
  const Document* node = &whole;
  const std::vector<std::string> steps = absl::StrSplit(std::string(path), '.');
  for (std::size_t at = 0; !path.empty() && node != nullptr && at < steps.size(); ++at) {
    node = member_of(*node, steps[at]);
  }
  if (node != nullptr && node->is_string() && is_text(type)) {
    return node->get<std::string>();
  }
  return node != nullptr && node->is_number() && !is_text(type) ? Value(node->get<double>()) : Value();
}

std::string array_text(std::span<const Value> elements) {
  Document array = Document::array();
  for (const Value& element : elements) {
    array.push_back(element_document(element));
  }
  try {
    return array.dump();
  } catch (const Document::exception&) {
    throw Invalid("an element of the array is not UTF-8");
  }
}

std::vector<Value> array_elements(std::string_view text, Type type) {
  std::vector<Value> values;
  for (const Document& element : parsed_array(text)) {
    values.push_back(element_value(element, type));
  }
  return values;
}

}  // namespace attune::detail
