#include "core/drivers/sqlite/storage.hpp"

#include <cmath>

namespace attune::detail {

ValueView sqlite_form(const ValueView& value, std::string& spelling) {
  if (const auto* flag = value.get_if<bool>()) {
    return std::int64_t{*flag ? 1 : 0};
  }
  if (const auto* number = value.get_if<double>(); number != nullptr && std::isnan(*number)) {
    return std::string_view("NaN");  // SQLite would make it null
  }
  if (const auto* decimal = value.get_if<Decimal>()) {
    spelling = decimal->to_string();
  } else if (const auto* moment = value.get_if<Timestamp>()) {
    spelling = sql_timestamp(*moment);
  } else if (value.get_if<Date>() != nullptr || value.get_if<TimeOfDay>() != nullptr) {
    spelling = to_text(value);
  } else {
    return value;
  }
  return std::string_view(spelling);
}

void give_value(sqlite3_context* result, const ValueView& value) {
  std::string spelling;
  const ValueView stored = sqlite_form(value, spelling);
  if (const auto* whole = stored.get_if<std::int64_t>()) {
    sqlite3_result_int64(result, *whole);
  } else if (const auto* number = stored.get_if<double>()) {
    sqlite3_result_double(result, *number);
  } else if (const auto* text = stored.get_if<std::string_view>()) {
    sqlite3_result_text64(result, text->empty() ? "" : text->data(), text->size(), SQLITE_TRANSIENT, SQLITE_UTF8);
  } else if (const auto* bytes = stored.get_if<BytesView>()) {
    const void* start = bytes->empty() ? static_cast<const void*>("") : bytes->data();
    sqlite3_result_blob64(result, start, bytes->size(), SQLITE_TRANSIENT);
  }
}

int bind_value(sqlite3_stmt* statement, int index, const ValueView& value) {
  std::string spelling;
  const ValueView stored = sqlite_form(value, spelling);
  if (const auto* whole = stored.get_if<std::int64_t>()) {
    return sqlite3_bind_int64(statement, index, *whole);
  }
  if (const auto* number = stored.get_if<double>()) {
    return sqlite3_bind_double(statement, index, *number);
  }
  // SQLite takes a null pointer, which empty text and bytes may have, for null.
  if (const auto* text = stored.get_if<std::string_view>()) {
    return sqlite3_bind_text64(statement, index, text->empty() ? "" : text->data(), text->size(),
                               spelling.empty() ? SQLITE_STATIC : SQLITE_TRANSIENT, SQLITE_UTF8);
  }
  if (const auto* bytes = stored.get_if<BytesView>()) {
    return bytes->empty() ? sqlite3_bind_zeroblob(statement, index, 0)
                          : sqlite3_bind_blob64(statement, index, bytes->data(), bytes->size(), SQLITE_STATIC);
  }
  return sqlite3_bind_null(statement, index);
}

std::size_t SqliteRow::size() const { return static_cast<std::size_t>(sqlite3_column_count(statement_)); }

std::string_view SqliteRow::name(std::size_t column) const {
  check_column(column);
  return sqlite3_column_name(statement_, static_cast<int>(column));
}

ValueView SqliteRow::get(std::size_t column) const {
  // The connection has no mutex, so its values may be read directly, which saves a call for each.
  sqlite3_value* value = sqlite3_column_value(statement_, static_cast<int>(column));
  switch (sqlite3_value_type(value)) {
    case SQLITE_INTEGER:
      return std::int64_t{sqlite3_value_int64(value)};
    case SQLITE_FLOAT:
      return sqlite3_value_double(value);
    case SQLITE_TEXT: {
      const auto* text = reinterpret_cast<const char*>(sqlite3_value_text(value));
      return std::string_view(text, static_cast<std::size_t>(sqlite3_value_bytes(value)));
    }
    case SQLITE_BLOB: {
      const auto* bytes = static_cast<const std::byte*>(sqlite3_value_blob(value));
      return BytesView(bytes, static_cast<std::size_t>(sqlite3_value_bytes(value)));
    }
    default:
      check_column(column);
      return {};
  }
}

}  // namespace attune::detail
