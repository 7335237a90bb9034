#include "core/sql/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"
#include "core/model/forms.hpp"
#include "core/sql/stored_values.hpp"
#include "core/value/at_scale.hpp"
#include "core/value/stored_text.hpp"

namespace attune::detail {
namespace {

// Null unless it lies strictly between the bounds. It names the number once, so nesting does not multiply the text.
std::string null_outside(const std::string& number, std::string_view low, std::string_view high) {
  return fmt::format("NULLIF(NULLIF(LEAST(GREATEST({0}, {1}), {2}), {1}), {2})", number, low, high);
}

// From PostgreSQL's unbounded numeric to the result's type.
std::string narrowed(const std::string& number, const ValueType& result, OnFault on_fault) {
  if (result.type == Type::int64) {
    return (on_fault == OnFault::fail ? number : null_outside(number, "-9223372036854775809", "9223372036854775808")) +
           "::bigint";
  }
  if (result.scale == any_scale) {
    return number;
  }
  if (on_fault == OnFault::fail) {
    return fmt::format("{}::numeric({}, {})", number, Decimal::max_digits, result.scale);
  }
  const std::string bound = fmt::format("1e{}", Decimal::max_digits - result.scale);
  return null_outside(fmt::format("round({}, {})", number, result.scale), "-" + bound, bound);
}

// Cut off after one digit more than the scale, since rounding what PostgreSQL has already rounded could be wrong.
std::string quotient_sql(const std::string& dividend, const std::string& divisor, const ValueType& result) {
  if (result.type == Type::int64) {
    return fmt::format("div({}, {})", dividend, divisor);
  }
  return fmt::format("(div({0} * 1e{2}, {1}) * 1e-{2})", dividend, divisor, result.scale + 1);
}

std::string postgres_arithmetic(Op op, std::span<const Sql> operands, const ValueType& result, OnFault on_fault) {
  const bool exact = result.type != Type::float64;
  const std::string_view cast = exact ? "::numeric" : "::float8";
  const std::string left = fmt::format("{}{}", operands.front().text, cast);
  std::string right = fmt::format("{}{}", operands.back().text, cast);
  if ((op == Op::divide || op == Op::modulo) && on_fault == OnFault::null) {
    right = fmt::format("NULLIF({}, 0)", right);
  }
  std::string number;
  if (op == Op::absolute) {
    number = fmt::format("abs({})", left);
  } else if (op == Op::divide && exact) {
    number = quotient_sql(left, right, result);
  } else {
    const char sign = std::string_view("+-*/%").at(static_cast<std::size_t>(op) - static_cast<std::size_t>(Op::add));
    number = fmt::format("({} {} {})", left, sign, right);
  }
  return exact ? narrowed(number, result, on_fault) : number;
}

std::string postgres_function(const Placement& placement, Op op, std::span<const Sql> operands) {
  const std::string& first = operands.front().text;
  const auto position = [&](std::size_t at) {
    return fmt::format("int8larger(int8smaller({}, 2147483646), 0)::int", operands[at].text);
  };
  // ICU's root locale is the one mapping that does not depend on how the cluster was made. Σ and İ are the only
  // letters whose lower case there is not one fixed character.
  switch (op) {
    case Op::lower:
      return fmt::format(
          R"((lower({} COLLATE "und-x-icu") COLLATE "C"))",
          placement.known_columns().is_utf8() ? "translate(" + first + "::text, 'Σİ', 'σi')" : first + "::text");
    case Op::upper:
      return fmt::format(R"((upper({}::text COLLATE "und-x-icu") COLLATE "C"))", first);
    case Op::substring: {
      const std::string text = ordered_sql(Dialect::postgres, first, Type::string);
      return fmt::format("substr({}, {} + 1)",
                         operands.size() > 2 ? fmt::format("left({}, {})", text, position(2)) : text, position(1));
    }
    case Op::integer_to_text:
      return first + "::bigint::text";
    case Op::text_to_integer:
      return narrowed(fmt::format(R"(substring({}::text COLLATE "C" from '^[-+]?[0-9]{{1,{}}}$')::numeric)", first,
                                  max_integer_text_digits),
                      {Type::int64}, OnFault::null);
    default:
      return fmt::format("extract({} from NULLIF(NULLIF({}, 'infinity'), '-infinity'))::bigint", name_of(op),
                         on_utc_clock(operands.front()));
  }
}

std::string sqlite_arithmetic(Op op, std::span<const Sql> operands, const ValueType& result, OnFault on_fault) {
  return fmt::format("attune_{}({}, {}, {}, {}, {:d})", name_of(op), operands.front().text,
                     op == Op::absolute ? "0" : operands.back().text, static_cast<int>(result.type), result.scale,
                     on_fault == OnFault::fail);
}

std::string sqlite_function(Op op, std::span<const Sql> operands) {
  std::string arguments = operands.front().text;
  switch (op) {
    case Op::integer_to_text:
      return fmt::format("CAST({} AS TEXT)", arguments);
    case Op::year:  // those of an infinity come out as 0
      return fmt::format("NULLIF(CAST(substr({}, 1, 4) AS INTEGER), 0)", arguments);
    case Op::month:
    case Op::day:
      return fmt::format("NULLIF(CAST(substr({}, {}, 2) AS INTEGER), 0)", arguments, op == Op::month ? 6 : 9);
    default:
      for (const Sql& operand : operands.subspan(1)) {
        arguments += ", " + operand.text;
      }
      return fmt::format("attune_{}({})", name_of(op), arguments);
  }
}

std::string postgres_statistic(Op op, const Sql& input, const ValueType& result) {
  const std::string number = input.text + (is_floating(input.type.type) ? "::float8" : "");
  const std::string sum = fmt::format("sum({})", number);
  const std::string count = fmt::format("NULLIF(count({}), 0)", number);
  if (op == Op::sum) {
    return result.type == Type::float64 ? sum : narrowed(sum, result, OnFault::fail);
  }
  if (op == Op::average) {
    return result.type == Type::float64 ? fmt::format("({}::float8 / {})", sum, count)
                                        : narrowed(quotient_sql(sum, count, result), result, OnFault::fail);
  }
  static constexpr std::array names{"var_samp", "var_pop", "stddev_samp", "stddev_pop"};
  return fmt::format("{}({}::float8)",
                     names.at(static_cast<std::size_t>(op) - static_cast<std::size_t>(Op::sample_variance)),
                     input.text);
}

std::string postgres_column_value(const Placement& placement, const Attribute& attribute, const std::string& column) {
  const ColumnKind kind = placement.kind_of(attribute);
  if (attribute.form == Form::duration && kind == ColumnKind::interval) {
    return fmt::format("(extract(epoch from {}) * 1000000)::bigint", column);
  }
  if (attribute.type == Type::date && kind == ColumnKind::zoned) {
    return fmt::format("({} AT TIME ZONE 'UTC')", column);
  }
  if (attribute.form == Form::json) {
    return column + "::text";
  }
  return attribute.type == Type::float32 ? column + "::real" : selected_sql(Dialect::postgres, attribute, column);
}

// The function that gives a SQLite value its one spelling, if it needs one.
std::string_view respelling_for(const Placement& placement, const Attribute& attribute) {
  const bool is_untyped = placement.kind_of(attribute) == ColumnKind::untyped;
  switch (attribute.type) {
    case Type::boolean:
      return "boolean";
    case Type::float32:
      return "float";
    case Type::float64:
      return is_untyped ? "double" : "";
    case Type::decimal:
      return "decimal";
    case Type::character:
    case Type::string:
      return (is_untyped && attribute.form != Form::uuid) || !traits_of(attribute.form).is_logged_as_held ? "text" : "";
    case Type::date:
      return "date";
    case Type::time:
      return "time";
    case Type::timestamp:
      return "timestamp";
    case Type::bytes:
      return "";
    default:
      return is_untyped ? "integer" : "";
  }
}

ValueType type_of_call(Op op, std::span<const Sql> operands) {
  std::vector<ValueType> types(operands.size());
  std::ranges::transform(operands, types.begin(), &Sql::type);
  return result_type(op, types);
}

}  // namespace

std::string_view postgres_type(Type type) {
  static constexpr std::array names{"boolean", "bigint", "bigint", "bigint", "bigint", "float8",    "float8",
                                    "numeric", "text",   "text",   "date",   "time",   "timestamp", "bytea"};
  return names.at(static_cast<std::size_t>(type));
}

bool stores_infinity_as_null(const Placement& placement, const Attribute& attribute) {
  return attribute.role == Attribute::Role::to && std::ranges::any_of(placement.mapped().axes, [&](const Axis& axis) {
           return axis.to == attribute.index && axis.infinity_is_null;
         });
}

std::string column_value(const Placement& placement, const Attribute& attribute, const std::string& column) {
  std::string value = column;
  if (stores_infinity_as_null(placement, attribute)) {
    auto fidelity = Row::Fidelity::verbatim;
    value = fmt::format("COALESCE({}, '{}')", column, to_text(placement.from_column(attribute, {}, fidelity)));
  }
  if (placement.dialect() == Dialect::postgres) {
    return postgres_column_value(placement, attribute, value);
  }
  if (const std::int64_t unit = unix_unit(attribute.stored_as); unit != 0) {
    return fmt::format("attune_unix_time({}, {}, {})", value, unit, static_cast<int>(attribute.type));
  }
  if (const std::string_view function = respelling_for(placement, attribute); !function.empty()) {
    value = fmt::format("attune_{}({})", function, value);
  }
  const std::string_view collation = own_collation(placement, attribute);
  return collation.empty() ? value : fmt::format("({} COLLATE {})", value, collation);
}

bool is_zoned(const ValueType& type) {
  return type.type == Type::timestamp && type.column != nullptr &&
         type.placement->kind_of(*type.column) == ColumnKind::zoned;
}

std::string on_utc_clock(const Sql& value) {
  return is_zoned(value.type) ? fmt::format("({} AT TIME ZONE 'UTC')", value.text) : value.text;
}

std::string widened_sql(Dialect dialect, const Sql& value, Type type) {
  const Type own = value.type.type;
  if (is_floating(type) && !is_floating(own)) {
    return dialect == Dialect::postgres ? value.text + "::float8" : "attune_double(" + value.text + ")";
  }
  if (dialect == Dialect::sqlite && own != type && (type == Type::decimal || type == Type::timestamp)) {
    return fmt::format("attune_{}({})", type == Type::decimal ? "decimal" : "timestamp", value.text);
  }
  return value.text;
}

std::string ordered_sql(Dialect dialect, const std::string& value, Type type) {
  if (is_text(type)) {
    return value + (dialect == Dialect::postgres ? R"(::text COLLATE "C")" : " COLLATE BINARY");
  }
  return dialect == Dialect::sqlite && type == Type::decimal ? value + " COLLATE attune_decimal" : value;
}

std::string sorted_sql(const Placement& placement, const Sql& value) {
  if (value.kind() == ColumnKind::uuid) {
    return value.text;
  }
  if (!is_text(value.type.type) || placement.known_columns().bytes_are_in_order()) {
    return ordered_sql(placement.dialect(), value.text, value.type.type);
  }
  return placement.dialect() == Dialect::postgres ? fmt::format("convert_to({}::text, 'UTF8')", value.text)
                                                  : value.text + " COLLATE attune_text";
}

std::string trimmed_sql(Dialect dialect, const std::string& text) {
  std::string blanks;
  for (int blank = ' '; blank > 0; --blank) {
    blanks += dialect == Dialect::postgres ? fmt::format("\\x{:02x}", blank)
                                           : fmt::format("{}{}", blanks.empty() ? "" : ",", blank);
  }
  return dialect == Dialect::postgres ? fmt::format("btrim({}::text, E'{}')", text, blanks)
                                      : fmt::format("trim({}, char({}))", text, blanks);
}

Sql function_sql(const Placement& placement, Op op, std::span<const Sql> operands, OnFault on_fault) {
  const ValueType result = type_of_call(op, operands);
  const Dialect dialect = placement.dialect();
  const bool postgres = dialect == Dialect::postgres;
  if (is_arithmetic(op)) {
    return {(postgres ? postgres_arithmetic : sqlite_arithmetic)(op, operands, result, on_fault), result};
  }
  if (op == Op::only_if) {
    return {fmt::format("(CASE WHEN {} THEN {} END)", operands.front().text, operands.back().text), result};
  }
  if (op == Op::concat) {
    std::vector<std::string> parts;
    for (const Sql& operand : operands) {
      parts.push_back(ordered_sql(dialect, operand.text, Type::string));
    }
    return {chained(parts, " || "), result};
  }
  return {postgres ? postgres_function(placement, op, operands) : sqlite_function(op, operands), result};
}

Sql aggregate_sql(const Placement& placement, Op op, std::span<const Sql> operands) {
  const Dialect dialect = placement.dialect();
  const ValueType result = type_of_call(op, operands);
  if (op == Op::count) {
    return {fmt::format("count({})", operands.empty() ? "*" : operands.front().text), result};
  }
  const Sql& input = operands.front();
  const Type type = input.type.type;
  if (op == Op::count_distinct) {
    return {fmt::format("count(DISTINCT {})", ordered_sql(dialect, input.text, type)), result};
  }
  if (op == Op::min || op == Op::max) {
    const std::string sorted = sorted_sql(placement, input);
    if (dialect == Dialect::postgres && is_text(type) && !placement.known_columns().bytes_are_in_order()) {
      return {
          fmt::format(R"(convert_from(decode({}(encode({}, 'hex') COLLATE "C"), 'hex'), 'UTF8'))", name_of(op), sorted),
          result};
    }
    const bool of_flags = dialect == Dialect::postgres && type == Type::boolean;
    const std::string_view for_flags = op == Op::min ? "bool_and" : "bool_or";
    return {fmt::format("{}({})", of_flags ? for_flags : name_of(op), sorted), result};
  }
  if (dialect == Dialect::postgres) {
    return {postgres_statistic(op, input, result), result};
  }
  return {fmt::format("attune_{}({}, {}, {})", name_of(op), input.text, static_cast<int>(type), input.type.scale),
          result};
}

std::string chained(std::span<const std::string> parts, std::string_view separator) {
  constexpr std::size_t longest_chain = 100;
  if (parts.size() <= longest_chain) {
    return fmt::format("({})", fmt::join(parts, separator));
  }
  std::vector<std::string> groups;
  for (std::size_t at = 0; at < parts.size(); at += longest_chain) {
    groups.push_back(chained(parts.subspan(at, std::min(longest_chain, parts.size() - at)), separator));
  }
  return chained(groups, separator);
}

}  // namespace attune::detail
