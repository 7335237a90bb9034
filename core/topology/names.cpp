#include "core/topology/names.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <algorithm>
#include <array>
#include <optional>

#include "core/value/utf8.hpp"

namespace attune::detail {
namespace {

// The words that PostgreSQL refuses as bare names of tables and columns.
// clang-format off
constexpr auto reserved_words = std::to_array<std::string_view>({
    "all", "analyse", "analyze", "and", "any", "array", "as", "asc", "asymmetric", "authorization", "binary",
    "both", "case", "cast", "check", "collate", "collation", "column", "concurrently", "constraint", "create",
    "cross", "current_catalog", "current_date", "current_role", "current_schema", "current_time",
    "current_timestamp", "current_user", "default", "deferrable", "desc", "distinct", "do", "else", "end", "except",
    "false", "fetch", "for", "foreign", "freeze", "from", "full", "grant", "group", "having", "ilike", "in",
    "initially", "inner", "intersect", "into", "is", "isnull", "join", "lateral", "leading", "left", "like",
    "limit", "localtime", "localtimestamp", "natural", "not", "notnull", "null", "offset", "on", "only", "or",
    "order", "outer", "overlaps", "placing", "primary", "references", "returning", "right", "select",
    "session_user", "similar", "some", "symmetric", "table", "tablesample", "then", "to", "trailing", "true",
    "union", "unique", "user", "using", "variadic", "verbose", "when", "where", "window", "with"});
// clang-format on
static_assert(std::ranges::is_sorted(reserved_words));

std::optional<std::string_view> inside_wrapping(std::string_view name) {
  using Marks = std::pair<std::string_view, std::string_view>;
  for (const auto& [open, close] : {Marks{"\\\"", "\\\""}, Marks{"\"", "\""}, Marks{"[", "]"}}) {
    if (name.size() > open.size() + close.size() && name.starts_with(open) && name.ends_with(close)) {
      return name.substr(open.size(), name.size() - open.size() - close.size());
    }
  }
  return std::nullopt;
}

bool is_bare_name(std::string_view name) {
  const auto allowed = [](unsigned char letter) {
    return absl::ascii_isalnum(letter) || letter == '_' || letter == '$' || letter >= 0x80;
  };
  return !name.empty() && absl::ascii_isdigit(static_cast<unsigned char>(name.front())) == 0 &&
         std::ranges::all_of(name, allowed);
}

std::string enclosed(std::string_view text, char mark) {
  std::string result(1, mark);
  for (const char letter : text) {
    result.append(letter == mark ? 2 : 1, letter);
  }
  return result += mark;
}

// PostgreSQL keeps 63 bytes of a name, and never half a character.
std::string cut_to_postgres_length(std::string name) {
  name.resize(cut_to_bytes(name, 63).size());
  return name;
}

std::size_t schema_separator(std::string_view name) {
  bool wrapped = false;
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (name[at] == '.' && !wrapped) {
      return at;
    }
    wrapped = name[at] == '"' ? !wrapped : name[at] == '[' || (wrapped && name[at] != ']');
  }
  return std::string_view::npos;
}

}  // namespace

std::string stored_name(Dialect dialect, std::string_view mapped_name) {
  const auto inner = inside_wrapping(mapped_name);
  std::string name(inner.value_or(mapped_name));
  if (dialect == Dialect::sqlite) {
    return name;
  }
  if (!inner && is_bare_name(name)) {
    std::string folded = absl::AsciiStrToLower(name);
    if (!std::ranges::binary_search(reserved_words, std::string_view(folded))) {
      name = std::move(folded);
    }
  }
  return cut_to_postgres_length(std::move(name));
}

TableName stored_table(Dialect dialect, std::string_view mapped_schema, std::string_view mapped_name) {
  if (const std::size_t dot = schema_separator(mapped_name); dot != std::string_view::npos) {
    mapped_schema = mapped_schema.empty() ? mapped_name.substr(0, dot) : mapped_schema;
    mapped_name.remove_prefix(dot + 1);
  }
  TableName table{stored_name(dialect, mapped_schema), stored_name(dialect, mapped_name)};
  // A SQLite file has no schemas, so one becomes the start of the table's name.
  if (dialect == Dialect::sqlite && !table.schema.empty()) {
    return {"", same_name(dialect, table.schema, "main") ? table.name : table.schema + "." + table.name};
  }
  return table;
}

bool same_name(Dialect dialect, std::string_view left, std::string_view right) {
  return dialect == Dialect::sqlite ? absl::EqualsIgnoreCase({left.data(), left.size()}, {right.data(), right.size()})
                                    : left == right;
}

std::string quote_name(std::string_view name) { return enclosed(name, '"'); }
std::string quote_text(std::string_view text) { return enclosed(text, '\''); }

std::string quote_table(const TableName& table) {
  return table.schema.empty() ? quote_name(table.name) : quote_name(table.schema) + "." + quote_name(table.name);
}

}  // namespace attune::detail

std::string attune::to_text(const TableName& table) {
  return table.schema.empty() ? table.name : table.schema + "." + table.name;
}
