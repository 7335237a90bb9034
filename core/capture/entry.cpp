#include "core/capture/entry.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace attune::detail {
namespace {

constexpr std::string_view columns_marker = "/* watched */ '";

using LoggedTexts = std::vector<std::optional<std::string>>;

// Fields split by commas. A quoted field doubles its quotes, and PostgreSQL doubles backslashes too.
LoggedTexts split_fields(Dialect dialect, std::string_view text) {
  const char quote = dialect == Dialect::postgres ? '"' : '\'';
  const std::string_view null = dialect == Dialect::postgres ? "" : "NULL";
  LoggedTexts fields;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    const std::size_t start = at;
    std::string field;
    for (bool quoted = false; at < text.size() && (quoted || text[at] != ','); ++at) {
      const bool escapes = text[at] == quote || (text[at] == '\\' && dialect == Dialect::postgres);
      if (quoted && escapes && at + 1 < text.size() && text[at + 1] == text[at]) {
        field += text[at++];
      } else if (text[at] == quote) {
        quoted = !quoted;
      } else {
        field += text[at];
      }
    }
    const std::string_view written = text.substr(start, at - start);
    if (dialect == Dialect::sqlite && written.starts_with("X'")) {
      field.erase(0, 1);
    }
    fields.push_back(written == null ? std::nullopt : std::optional(std::move(field)));
  }
  return fields;
}

void respell(Spelling spelling, std::string& text) {
  if (spelling == Spelling::boolean) {
    text = text == "t" ? "true" : "false";
  } else if (spelling == Spelling::bytes && text.starts_with("\\x")) {
    text = absl::AsciiStrToUpper(text.substr(2));
  } else if (spelling == Spelling::zoned && text.ends_with("+00")) {
    text.resize(text.size() - 3);
  }
}

bool decode_side(Dialect dialect, std::span<const WatchedColumn> columns, std::string_view text,
                 std::vector<LoggedValue>& values) {
  if (text.empty()) {
    return true;
  }
  // PostgreSQL logs a record, which comes in brackets.
  LoggedTexts fields = split_fields(dialect, dialect == Dialect::postgres ? text.substr(1, text.size() - 2) : text);
  if (fields.size() != columns.size()) {
    return false;
  }
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (fields[i]) {
      respell(columns[i].spelling, *fields[i]);
    }
    values.push_back({columns[i].name, std::move(fields[i])});
  }
  return true;
}

std::string decode_name(std::string_view text) {
  std::string name;
  for (std::size_t at = 0; at < text.size(); ++at) {
    auto letter = static_cast<unsigned char>(text[at]);
    if (letter == '%' && at + 2 < text.size()) {
      std::from_chars(&text[at + 1], &text[at + 1] + 2, letter, 16);
      at += 2;
    }
    name += static_cast<char>(letter);
  }
  return name;
}

// "@tenant,id,active:b,first%20name". It needs no quoting in any SQL dialect.
std::string encode_columns(std::span<const WatchedColumn> columns) {
  std::string text;
  for (const WatchedColumn& column : columns) {
    text += text.empty() ? "" : ",";
    text += column.is_source ? "@" : "";
    for (const unsigned char letter : column.name) {
      text += absl::ascii_isalnum(letter) || letter == '_' ? std::string(1, static_cast<char>(letter))
                                                           : fmt::format("%{:02X}", letter);
    }
    if (column.spelling != Spelling::plain) {
      text += {':', static_cast<char>(column.spelling)};
    }
  }
  return text;
}

std::vector<WatchedColumn> decode_columns(std::string_view text) {
  std::vector<WatchedColumn> columns;
  for (const auto piece : absl::StrSplit(absl::string_view(text.data(), text.size()), ',', absl::SkipEmpty())) {
    const bool is_source = piece.front() == '@';
    const std::string_view item = std::string_view(piece.data(), piece.size()).substr(is_source ? 1 : 0);
    const std::size_t colon = item.find(':');
    columns.push_back({decode_name(item.substr(0, colon)),
                       colon == std::string_view::npos ? Spelling::plain : static_cast<Spelling>(item.back()),
                       is_source});
  }
  return columns;
}

}  // namespace

std::string columns_literal(std::span<const WatchedColumn> columns) {
  return fmt::format("{}{}'", columns_marker, encode_columns(columns));
}

std::vector<WatchedColumn> columns_in_trigger(std::string_view text) {
  const std::size_t marker = text.find(columns_marker);
  if (marker == std::string_view::npos) {
    return {};
  }
  text.remove_prefix(marker + columns_marker.size());
  return decode_columns(text.substr(0, text.find('\'')));
}

const WatchedColumn* source_among(std::span<const WatchedColumn> columns) {
  const auto found = std::ranges::find_if(columns, &WatchedColumn::is_source);
  return found == columns.end() ? nullptr : &*found;
}

std::optional<DecodedEntry> decode_entry(Dialect dialect, const TableName& table, const StoredEntry& entry) {
  const std::size_t mark = entry.columns.rfind(whole_source_mark);
  const bool is_marked = mark != std::string::npos;
  const std::vector<WatchedColumn> columns = decode_columns(std::string_view(entry.columns).substr(mark + 1));
  const WatchedColumn* source = source_among(columns);
  DecodedEntry decoded{{.table = table}, source != nullptr ? source->name : "", is_marked};
  if (!decode_side(dialect, columns, entry.before, decoded.change.before) ||
      !decode_side(dialect, columns, entry.after, decoded.change.after) || decoded.change.whole_table()) {
    return std::nullopt;
  }
  return decoded;
}

}  // namespace attune::detail
