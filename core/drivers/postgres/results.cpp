#include "core/drivers/postgres/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "attune/error.hpp"
#include "attune/uuid.hpp"
#include "core/drivers/moved.hpp"
#include "core/drivers/postgres/big_endian.hpp"

namespace attune::detail {
namespace {

// The built-in types keep their numbers from one version of PostgreSQL to the next.
enum BuiltIn : Oid {
  pg_bool = 16,
  pg_bytea = 17,
  pg_char = 18,
  pg_name = 19,
  pg_int8 = 20,
  pg_int2 = 21,
  pg_int4 = 23,
  pg_text = 25,
  pg_oid = 26,
  pg_xid = 28,
  pg_json = 114,
  pg_xml = 142,
  pg_node_tree = 194,
  pg_float4 = 700,
  pg_float8 = 701,
  pg_unknown = 705,
  pg_bpchar = 1042,
  pg_varchar = 1043,
  pg_date = 1082,
  pg_time = 1083,
  pg_timestamp = 1114,
  pg_timestamptz = 1184,
  pg_interval = 1186,
  pg_numeric = 1700,
  pg_void = 2278,
  pg_uuid = 2950,
  pg_jsonb = 3802,
  pg_xid8 = 5069,
  pg_first_user_type = 16384,
};

constexpr Date postgres_epoch = std::chrono::year(2000) / 1 / 1;
constexpr Date first_day = std::chrono::year(1) / 1 / 1;
constexpr Date day_after_last = std::chrono::year(10'000) / 1 / 1;

// A count of groups, the weight of the first, a sign and a scale, and then groups of four digits.
std::string numeric_text(std::string_view bytes) {
  const int groups = big_endian<std::int16_t>(bytes, 0);
  const int weight = big_endian<std::int16_t>(bytes, 2);
  const auto sign = big_endian<std::uint16_t>(bytes, 4);
  const std::size_t scale = big_endian<std::uint16_t>(bytes, 6);
  if (sign >= 0xC000) {
    return sign == 0xC000 ? "NaN" : sign == 0xD000 ? "Infinity" : "-Infinity";
  }
  std::string text = sign == 0 ? "" : "-";
  const auto group = [&](int index) {
    return index < 0 || index >= groups ? 0 : big_endian<std::int16_t>(bytes, 8 + 2 * static_cast<std::size_t>(index));
  };
  const auto append = [&](int index) {
    for (int unit = 1000; unit > 0; unit /= 10) {
      text += static_cast<char>('0' + group(index) / unit % 10);
    }
  };
  text += std::to_string(weight < 0 ? 0 : group(0));
  for (int index = 1; index <= weight; ++index) {
    append(index);
  }
  if (scale > 0) {
    text += '.';
    const std::size_t length = text.size() + scale;
    for (int index = weight + 1; text.size() < length; ++index) {
      append(index);
    }
    text.resize(length);
    // Division pads its result with zeros, which would take up the digits that a Decimal has.
    while (text.size() > Decimal::max_digits && text.back() == '0' && text[text.size() - 2] != '.') {
      text.pop_back();
    }
  }
  return text;
}

std::string uuid_text(std::string_view bytes) {
  Uuid::Octets octets{};
  bytes.copy(reinterpret_cast<char*>(octets.data()), octets.size());
  return Uuid(octets).to_string();
}

// Enums and citext send their text. Other types of an extension send lengths or a version, and so control bytes.
bool looks_like_text(std::string_view bytes) {
  return std::ranges::none_of(bytes, [](char byte) { return static_cast<unsigned char>(byte) < '\t'; });
}

std::string_view cell_in(const PGresult* result, int row, int field) {
  const int length = PQgetlength(result, row, field);
  if (length == 0 && PQgetisnull(result, row, field) != 0) {
    return {};
  }
  return {PQgetvalue(result, row, field), static_cast<std::size_t>(length)};
}

}  // namespace

std::string_view PgRow::name(std::size_t column) const {
  check_column(column);
  return PQfname(result_, static_cast<int>(column));
}

ValueView PgRow::read(std::size_t column, Type numeric_as) const {
  using std::chrono::microseconds;
  constexpr const char* out_of_range = "a date is outside the years 1 to 9999";
  check_column(column);
  const int field = static_cast<int>(column);
  const std::string_view bytes = cells_.empty() ? cell_in(result_, row_, field) : cells_[column];
  if (bytes.data() == nullptr) {
    return {};
  }
  switch (const Oid type = PQftype(result_, field)) {
    case pg_bool:
      return bytes[0] != 0;
    case pg_int2:
      return std::int64_t{big_endian<std::int16_t>(bytes)};
    case pg_int4:
      return std::int64_t{big_endian<std::int32_t>(bytes)};
    case pg_oid:
    case pg_xid:
      return std::int64_t{big_endian<std::uint32_t>(bytes)};
    case pg_int8:
    case pg_xid8:
      return big_endian<std::int64_t>(bytes);
    case pg_float4:
      return double{std::bit_cast<float>(big_endian<std::uint32_t>(bytes))};
    case pg_float8:
      return std::bit_cast<double>(big_endian<std::uint64_t>(bytes));
    case pg_numeric: {
      const std::string text = numeric_text(bytes);
      const Type wanted = is_floating(numeric_as) || is_text(numeric_as) ? numeric_as : Type::decimal;
      return is_text(wanted) ? keep(column, text) : as_type(column, std::string_view(text), wanted);
    }
    case pg_bytea:
      return std::as_bytes(std::span(bytes));
    case pg_time:
      return TimeOfDay{microseconds(big_endian<std::int64_t>(bytes))};
    case pg_date: {
      const auto day = big_endian<std::int32_t>(bytes);
      if (day == INT32_MAX || day == INT32_MIN) {
        return day > 0 ? infinite_future : infinite_past;
      }
      const Date date = postgres_epoch + std::chrono::days(day);
      if (date < first_day || date >= day_after_last) {
        refuse(column, out_of_range);
      }
      return date;
    }
    case pg_timestamp:
    case pg_timestamptz: {
      // A day to spare, since a moment in the first or last year may fall outside it in UTC.
      constexpr std::chrono::days spare(1);
      const microseconds since(big_endian<std::int64_t>(bytes));
      if (since == microseconds::max() || since == microseconds::min()) {
        return Timestamp(since.count() > 0 ? infinite_future : infinite_past);
      }
      if (since < first_day - spare - postgres_epoch || since >= day_after_last + spare - postgres_epoch) {
        refuse(column, out_of_range);
      }
      return Timestamp(postgres_epoch + since);
    }
    case pg_interval:
      return read_interval(column, bytes);
    default:
      return read_as_text(column, type, bytes);
  }
}

// Microseconds, days and months.
std::int64_t PgRow::read_interval(std::size_t column, std::string_view bytes) const {
  constexpr std::int64_t day = 86'400'000'000;
  std::int64_t length = 0;
  if (big_endian<std::int32_t>(bytes, 12) != 0 ||
      __builtin_mul_overflow(big_endian<std::int32_t>(bytes, 8), day, &length) ||
      __builtin_add_overflow(big_endian<std::int64_t>(bytes), length, &length)) {
    refuse(column, "an interval of months or years has no fixed length; map the column as SqlText");
  }
  return length;
}

ValueView PgRow::read_as_text(std::size_t column, Oid type, std::string_view bytes) const {
  switch (type) {
    case pg_char:
      return bytes.substr(0, bytes.find('\0'));
    case pg_name:
    case pg_text:
    case pg_json:
    case pg_xml:
    case pg_node_tree:
    case pg_unknown:
    case pg_bpchar:
    case pg_varchar:
    case pg_void:
      return bytes;
    case pg_jsonb:
      return bytes.substr(1);  // after a version
    case pg_uuid:
      return keep(column, uuid_text(bytes));
    default:
      if (type < pg_first_user_type || !looks_like_text(bytes)) {
        refuse(column, fmt::format("its PostgreSQL type (OID {}) cannot be read; cast it to text", type));
      }
      return bytes;
  }
}

void for_each_row(const PGresult* result, FunctionRef<void(const ResultRow&)> visit) {
  PgRow row;
  for (int index = 0, count = PQntuples(result); index < count; ++index) {
    visit(row.at(result, index));
  }
}

bool is_failure(const PGresult* result) {
  const ExecStatusType status = PQresultStatus(result);
  return status == PGRES_FATAL_ERROR || status == PGRES_BAD_RESPONSE;
}

std::string_view error_field(const PGresult* result, int field) {
  const char* text = PQresultErrorField(result, field);
  return text == nullptr ? "" : text;
}

std::string error_text(const PGresult* result) {
  std::string text(error_field(result, PG_DIAG_MESSAGE_PRIMARY));
  if (text.empty()) {
    text = PQresultErrorMessage(result);
  }
  if (const std::string_view table = error_field(result, PG_DIAG_TABLE_NAME);
      !table.empty() && text.find(fmt::format("\"{}\"", table)) == std::string::npos) {
    text += fmt::format(" on table \"{}\"", table);
  }
  if (const std::string_view detail = error_field(result, PG_DIAG_MESSAGE_DETAIL); !detail.empty()) {
    text += fmt::format(": {}", detail);
  }
  return text;
}

void throw_error(const PGresult* result, const std::string& database) {
  const std::string_view state = error_field(result, PG_DIAG_SQLSTATE);
  const std::string text = error_text(result);
  const ErrorDetails details{std::string(state), std::string(error_field(result, PG_DIAG_CONSTRAINT_NAME))};
  // Serialization, deadlock, lock not available.
  if (state == "40001" || state == "40P01" || state == "55P03" || state == moved_sqlstate) {
    throw Conflict(text, Conflict::Retry::may_succeed, details);
  }
  if (state == "23505" || state == "23P01") {  // unique, exclusion
    throw Conflict(text, Conflict::Retry::useless, details);
  }
  // Connection, resources, operator intervention (time-outs too) and system. 08P01 is also a wrong count of parameters.
  const std::string_view kind = state.substr(0, 2);
  if (state.empty() || (kind == "08" && state != "08P01") || kind == "53" || kind == "57" || kind == "58") {
    throw Unavailable(fmt::format("{}: {}", database, text), details);
  }
  throw Invalid(text, details);
}

}  // namespace attune::detail
