#include "core/sql/sqlite_functions.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "core/filter/accumulator.hpp"
#include "core/filter/arithmetic.hpp"
#include "core/filter/search_document.hpp"
#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"
#include "core/value/stored_text.hpp"

namespace attune::detail {
namespace {

// The arguments of one call, and its result.
class SqliteCall {
 public:
  SqliteCall(sqlite3_context* context, int count, sqlite3_value** arguments)
      : context_(context), arguments_(arguments, static_cast<std::size_t>(count)) {}

  // What the function was registered with.
  template <class Tag>
  Tag tag() const {
    return *static_cast<const Tag*>(sqlite3_user_data(context_));
  }
  std::size_t size() const { return arguments_.size(); }
  bool has_null() const {
    return std::ranges::any_of(arguments_,
                               [](sqlite3_value* value) { return sqlite3_value_type(value) == SQLITE_NULL; });
  }
  std::int64_t integer(std::size_t at) const { return sqlite3_value_int64(arguments_[at]); }
  Type type(std::size_t at) const { return static_cast<Type>(integer(at)); }
  std::string_view text(std::size_t at) const {
    const auto* start = reinterpret_cast<const char*>(sqlite3_value_text(arguments_[at]));
    return {start, static_cast<std::size_t>(sqlite3_value_bytes(arguments_[at]))};
  }

  Value value(std::size_t at, Type type) const {
    const int stored = sqlite3_value_type(arguments_[at]);
    if (stored == SQLITE_INTEGER && is_number(type)) {
      return convert(integer(at), type);
    }
    if (stored == SQLITE_FLOAT && is_number(type)) {
      return convert(sqlite3_value_double(arguments_[at]), type);
    }
    if (stored == SQLITE_FLOAT && (is_text(type) || type == Type::boolean)) {
      return parse_stored(type, to_text(sqlite3_value_double(arguments_[at])));
    }
    return parse_stored(type, text(at));
  }
  Value unix_time(std::size_t at, std::int64_t unit, Type type) const {
    const int stored = sqlite3_value_type(arguments_[at]);
    return stored == SQLITE_TEXT || stored == SQLITE_BLOB
               ? parse_stored(type, text(at), unit)
               : from_unix_time(value(at, stored == SQLITE_FLOAT ? Type::float64 : Type::int64), unit, type);
  }

  void give_argument(std::size_t at) const { sqlite3_result_value(context_, arguments_[at]); }
  void give_text(std::string_view text) const {
    sqlite3_result_text64(context_, text.empty() ? "" : text.data(), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
  }
  // In the one spelling that equal values have.
  void give(const ValueView& value) const {
    if (value.is_null()) {
      sqlite3_result_null(context_);
    } else if (const auto* flag = value.get_if<bool>()) {
      sqlite3_result_int(context_, *flag ? 1 : 0);
    } else if (const auto* whole = value.get_if<std::int64_t>()) {
      sqlite3_result_int64(context_, *whole);
    } else if (const auto* real = value.get_if<double>(); real != nullptr && !std::isnan(*real)) {
      sqlite3_result_double(context_, *real);
    } else if (const auto* decimal = value.get_if<Decimal>()) {
      give_text(decimal->normalized().to_string());
    } else if (value.get_if<Timestamp>() != nullptr && !is_infinite(value)) {
      std::string text = to_text(value);
      text[text.find('T')] = ' ';
      text.pop_back();
      give_text(text);
    } else {
      give_text(to_text(value));
    }
  }

  // SQLite zeroes this memory, and always calls the final function of an aggregate, which deletes the accumulator.
  Accumulator*& accumulator() const {
    void* memory = sqlite3_aggregate_context(context_, sizeof(void*));
    if (memory == nullptr) {
      throw std::bad_alloc();
    }
    return *static_cast<Accumulator**>(memory);
  }

 private:
  sqlite3_context* context_;
  std::span<sqlite3_value*> arguments_;
};

// No exception may cross SQLite's frames. Every function here gives null for a null argument.
template <void (*body)(const SqliteCall&)>
void guarded(sqlite3_context* context, int count, sqlite3_value** arguments) {
  try {
    if (const SqliteCall call(context, count, arguments); !call.has_null()) {
      body(call);
    }
  } catch (const std::exception& error) {
    sqlite3_result_error(context, error.what(), -1);
  }
}

bool is_plain_timestamp(std::string_view text) {
  constexpr std::size_t whole_seconds = 19;
  constexpr std::size_t with_microseconds = 26;
  if (text.size() < whole_seconds || text.size() > with_microseconds || text[10] != ' ' || text[16] != ':') {
    return false;
  }
  return text.size() == whole_seconds ||
         (text[whole_seconds] == '.' && text.back() > '0' &&
          text.find_first_not_of("0123456789", whole_seconds + 1) == std::string_view::npos);
}

// (value)
void respell(const SqliteCall& call) {
  const Type type = call.tag<Type>();
  if (type == Type::timestamp && is_plain_timestamp(call.text(0))) {
    call.give_argument(0);
  } else {
    call.give(call.value(0, type));
  }
}

// (value, its unit, its type)
void unix_time_call(const SqliteCall& call) { call.give(call.unix_time(0, call.integer(1), call.type(2))); }

// (document, what is sought)
void json_call(const SqliteCall& call) {
  call.give(search_document(call.tag<Op>(), Form::json, call.text(0), call.text(1)));
}
void array_call(const SqliteCall& call) {
  call.give(search_document(call.tag<Op>(), Form::array, call.text(0), call.text(1)));
}

// (left, right, the result's type, its scale, whether a fault fails). Both operands have that type.
void calculate_call(const SqliteCall& call) {
  const ValueType result{call.type(2), static_cast<int>(call.integer(3))};
  const Op op = call.tag<Op>();
  const Value left = call.value(0, result.type);
  call.give(calculate(op, left, op == Op::absolute ? left : call.value(1, result.type), result,
                      call.integer(4) != 0 ? OnFault::fail : OnFault::null));
}

void text_call(const SqliteCall& call) {
  const std::string_view text = call.text(0);
  switch (call.tag<Op>()) {
    case Op::lower:
      return call.give_text(lower_case(text));
    case Op::upper:
      return call.give_text(upper_case(text));
    case Op::like:
      return call.give(std::int64_t{matches_pattern(text, call.text(1)) ? 1 : 0});
    case Op::substring:
      return call.give_text(characters_between(text, call.integer(1), call.size() > 2 ? call.integer(2) : INT64_MAX));
    default:
      if (const auto number = integer_in_text(text)) {
        call.give(*number);
      }
  }
}

// (value, class, attribute, type, precision or length, scale)
void fit_call(const SqliteCall& call) {
  Attribute attribute{
      .name = std::string(call.text(2)), .type = call.type(3), .scale = static_cast<int>(call.integer(5))};
  attribute.precision = static_cast<int>(call.integer(4));
  if (call.integer(4) > 0) {
    attribute.max_length = call.integer(4);
  }
  const Type wide = is_integer(attribute.type) ? Type::int64 : attribute.type;
  const Value fitted = fit({.name = std::string(call.text(1))}, attribute, call.value(0, wide));
  if (attribute.type == Type::decimal) {
    call.give_text(to_text(fitted));  // with its scale, as any other write stores it
  } else {
    call.give(fitted);
  }
}

// (a decimal, the stored one that it comes from, the scale that this may have, the error's text)
void lossless_call(const SqliteCall& call) {
  const Value stored = call.value(1, Type::decimal);
  if (stored.get<Decimal>().normalized().scale() > call.integer(2)) {
    throw Invalid(std::string(call.text(3)) + to_text(stored));
  }
  call.give(call.value(0, Type::string));
}

// (value, its type, its scale)
void accumulate(const SqliteCall& call) {
  Accumulator*& accumulator = call.accumulator();
  if (accumulator == nullptr) {
    accumulator = new Accumulator(call.tag<Op>(), {call.type(1), static_cast<int>(call.integer(2))});
  }
  accumulator->add(call.value(0, call.type(1)));
}

void finish_accumulating(const SqliteCall& call) {
  if (const std::unique_ptr<Accumulator> accumulator(call.accumulator()); accumulator) {
    call.give(accumulator->result());
  }
}

// Orders what attune_decimal() gives: an optional minus, digits, and perhaps a fraction that does not end in 0.
int collate_decimals(void* /*unused*/, int left_size, const void* left, int right_size, const void* right) {
  const std::string_view first(static_cast<const char*>(left), static_cast<std::size_t>(left_size));
  const std::string_view second(static_cast<const char*>(right), static_cast<std::size_t>(right_size));
  const int sign = first.starts_with('-') ? -1 : 1;
  if (first.starts_with('-') != second.starts_with('-')) {
    return sign;
  }
  const auto magnitude = [](std::string_view text) { return std::pair(std::min(text.find('.'), text.size()), text); };
  const auto order = magnitude(first) <=> magnitude(second);
  return sign * (static_cast<int>(std::is_gt(order)) - static_cast<int>(std::is_lt(order)));
}

// By code point, in a file whose own order is that of UTF-16's bytes.
int collate_texts(void* /*unused*/, int left_size, const void* left, int right_size, const void* right) {
  return std::string_view(static_cast<const char*>(left), static_cast<std::size_t>(left_size))
      .compare({static_cast<const char*>(right), static_cast<std::size_t>(right_size)});
}

}  // namespace

void register_sqlite_functions(sqlite3* connection) {
  using Function = void (*)(sqlite3_context*, int, sqlite3_value**);
  const auto check = [&](int status) {
    if (status != SQLITE_OK) {
      throw Unavailable(sqlite3_errmsg(connection));
    }
  };
  const auto define = [&](std::string_view name, int arguments, const void* tag, Function function,
                          Function step = nullptr) {
    const auto finish = [](sqlite3_context* context) { guarded<finish_accumulating>(context, 0, nullptr); };
    check(sqlite3_create_function(connection, std::string("attune_").append(name).c_str(), arguments,
                                  SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_DIRECTONLY, const_cast<void*>(tag),
                                  function, step, step != nullptr ? +finish : nullptr));
  };

  static constexpr std::pair<std::string_view, Type> spellings[] = {
      {"float", Type::float32},   {"double", Type::float64}, {"decimal", Type::decimal},
      {"date", Type::date},       {"time", Type::time},      {"timestamp", Type::timestamp},
      {"boolean", Type::boolean}, {"integer", Type::int64},  {"text", Type::string}};
  for (const auto& [name, type] : spellings) {
    define(name, 1, &type, guarded<respell>);
  }
  static constexpr std::pair<Op, int> on_text[] = {{Op::lower, 1},     {Op::upper, 1},     {Op::like, 2},
                                                   {Op::substring, 2}, {Op::substring, 3}, {Op::text_to_integer, 1}};
  for (const auto& [op, arguments] : on_text) {
    define(name_of(op), arguments, &op, guarded<text_call>);
  }
  static constexpr Op arithmetic[] = {Op::add, Op::subtract, Op::multiply, Op::divide, Op::modulo, Op::absolute};
  for (const Op& op : arithmetic) {
    define(name_of(op), 5, &op, guarded<calculate_call>);
  }
  static constexpr Op aggregates[] = {Op::sum,
                                      Op::average,
                                      Op::sample_variance,
                                      Op::population_variance,
                                      Op::sample_deviation,
                                      Op::population_deviation};
  for (const Op& op : aggregates) {
    define(name_of(op), 3, &op, nullptr, guarded<accumulate>);
  }
  static constexpr Op searches[] = {Op::contains, Op::overlaps, Op::text_at, Op::number_at};
  for (const Op& op : searches) {
    define(name_of(op), 2, &op, guarded<json_call>);
    define(std::string("array_").append(name_of(op)), 2, &op, guarded<array_call>);
  }
  define("unix_time", 3, nullptr, guarded<unix_time_call>);
  check(sqlite3_create_collation(connection, "attune_text", SQLITE_UTF8, nullptr, collate_texts));
  define("fit", 6, nullptr, guarded<fit_call>);
  define("lossless", 4, nullptr, guarded<lossless_call>);
  check(sqlite3_create_collation(connection, "attune_decimal", SQLITE_UTF8, nullptr, collate_decimals));
}

}  // namespace attune::detail
