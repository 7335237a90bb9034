#include "tests/core/query/random_queries.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/filter/tree.hpp"

namespace attune::test {
namespace {

const std::vector<std::string>& spellings_for(const Attribute& attribute) {
  static const std::map<std::string, std::vector<std::string>> by_name{
      {"flag", {"true", "false"}},
      {"tiny", {"-128", "-1", "0", "1", "2", "127"}},
      {"small", {"-32768", "-3", "0", "1", "10", "32767"}},
      {"whole", {"-2147483648", "-1", "0", "2", "7", "16777217", "2147483647"}},
      {"big",
       {"-9223372036854775808", "-1", "0", "2", "9007199254740992", "9007199254740993", "9223372036854775806",
        "9223372036854775807"}},
      {"single", {"NaN", "Infinity", "-Infinity", "-0", "0", "0.1", "2", "16777216", "-1e30"}},
      {"wide",
       {"NaN", "Infinity", "-Infinity", "-0", "0", "0.1", "2", "9007199254740992", "9223372036854775808", "-1e-20"}},
      {"money",
       {"-999999999999999.9999", "-9.5", "-10", "0", "0.0001", "0.1", "2", "10", "999999999999999.9998",
        "999999999999999.9999"}},
      {"vast",
       {"-99999999999999999999999999999999999999", "-1", "0", "2", "9223372036854775807", "9223372036854775808",
        "99999999999999999999999999999999999998", "99999999999999999999999999999999999999"}},
      {"letter", {"a", "A", "é", "ß", " ", "%", "7"}},
      {"name",
       {"",
        " ",
        "a",
        "a ",
        "A",
        "ab",
        "aB",
        "a_b",
        "a%b",
        "a\\b",
        "Z",
        "é",
        "e\u0301",
        "É",
        "straße",
        "İı",
        "ΟΔΟΣ",
        "ǅ",
        "\uFFFD",
        "😀",
        "12",
        "-7",
        "+007",
        "1 ",
        "9223372036854775808",
        "NaN",
        "null",
        "it's \"{a,b}\""}},
      {"label", {"a", "b", "B", "ÿ", "10", "9"}},
      {"born", {"0001-01-01", "1969-12-31", "2020-02-29", "2020-03-01", "9999-12-31"}},
      {"opens", {"00:00:00", "09:00:00", "09:00:00.5", "09:00:00.000001", "23:59:59.999999"}},
      {"seen",
       {"0001-01-02", "1969-12-31 23:59:59.5", "2020-02-29", "2020-02-29 00:00:00.000001", "2020-02-29 23:59:59.1",
        "2020-03-01 02:00:00", "2020-11-01 05:30:00", "2020-11-01 06:15:00", "9999-12-31 12:00:00"}},
      {"data", {"", "00", "0000", "0AFF", "7F", "80", "5C27"}}};
  static const std::vector<std::string> small_keys{"1", "2", "3", "4", "9"};
  const auto found = by_name.find(attribute.name);
  return found != by_name.end() ? found->second : small_keys;
}

}  // namespace

RandomQueries::RandomQueries(const Model& model, std::uint64_t seed)
    : thing_(model.named("Thing")), box_(model.named("Box")), engine_(seed) {}

Value RandomQueries::stored(const Attribute& attribute) {
  return parse_value(attribute.type, one_of(spellings_for(attribute)));
}

Tuple RandomQueries::row(const Class& mapped, std::int64_t id) {
  Tuple values;
  for (const Attribute& attribute : mapped.attributes) {
    values.push_back(attribute.key ? Value(id) : (below(6) == 0 ? Value() : fit(mapped, attribute, stored(attribute))));
  }
  return values;
}

bool RandomQueries::is_of(Kind kind, Type type) {
  switch (kind) {
    case Kind::flag:
      return type == Type::boolean;
    case Kind::integer:
      return is_integer(type);
    case Kind::number:
      return is_number(type);
    case Kind::text:
      return is_text(type);
    case Kind::moment:
      return type == Type::date || type == Type::timestamp;
    default:
      return type == (kind == Kind::time ? Type::time : Type::bytes);
  }
}

RandomQueries::Kind RandomQueries::any_kind() {
  return one_of<Kind>({Kind::flag, Kind::integer, Kind::number, Kind::number, Kind::number, Kind::number, Kind::text,
                       Kind::text, Kind::text, Kind::moment, Kind::moment, Kind::time, Kind::bytes});
}

Expr RandomQueries::attribute(Kind kind) {
  for (;;) {
    const Attribute& chosen = thing_.attributes[below(thing_.attributes.size())];
    if (chosen.role == Attribute::Role::plain && is_of(kind, chosen.type)) {
      return expr::attribute(chosen.index);
    }
  }
}

// A constant may also be one that no column can hold.
Value RandomQueries::compared(Kind kind) {
  if (below(5) == 0 && (kind == Kind::number || kind == Kind::integer)) {
    return one_of<Value>({1e300, -1e-300, 1.5, Decimal("0.00005"), Decimal("2.000"), Decimal("1e37"), Value()});
  }
  if (below(10) == 0 && (kind == Kind::text || kind == Kind::moment)) {
    return kind == Kind::text ? Value(std::string("a\0b", 3))
                              : one_of<Value>({Timestamp::max(), Timestamp::min(), Value()});
  }
  return stored(thing_.attributes[attribute(kind)->index]);
}

Expr RandomQueries::operand(Kind kind, int depth) {
  return below(3) == 0 ? expr::constant(stored(thing_.attributes[attribute(kind)->index])) : value(kind, depth);
}

Expr RandomQueries::text(int depth) {
  const Op op = one_of<Op>({Op::lower, Op::upper, Op::concat, Op::substring, Op::integer_to_text});
  std::vector<Expr> operands{value(op == Op::integer_to_text ? Kind::integer : Kind::text, depth)};
  if (op == Op::concat) {
    operands.push_back(operand(Kind::text, depth));
  }
  for (std::size_t positions = op == Op::substring ? 1 + below(2) : 0; positions > 0; --positions) {
    operands.push_back(operand(Kind::integer, 0));
  }
  return expr::apply(op, std::move(operands));
}

Expr RandomQueries::value(Kind kind, int depth) {
  if (depth == 0 || below(2) == 0) {
    return attribute(kind);
  }
  if (kind == Kind::text || kind == Kind::flag) {
    return kind == Kind::text ? text(depth - 1) : condition(0);
  }
  if (kind != Kind::integer && kind != Kind::number) {
    return attribute(kind);
  }
  const Op op = one_of<Op>({Op::add, Op::subtract, Op::multiply, Op::divide, Op::add, Op::subtract, Op::multiply,
                            Op::divide, Op::modulo, Op::absolute, Op::year, Op::month, Op::day, Op::text_to_integer});
  if (op > Op::absolute) {
    return expr::apply(op, {value(op == Op::text_to_integer ? Kind::text : Kind::moment, depth - 1)});
  }
  const Kind of = op == Op::modulo ? Kind::integer : kind;
  std::vector<Expr> operands{value(of, depth - 1)};
  if (op != Op::absolute) {
    operands.insert(operands.begin() + static_cast<std::ptrdiff_t>(below(2)), operand(of, depth - 1));
  }
  return expr::apply(op, std::move(operands));
}

Expr RandomQueries::any_value(int depth) { return value(any_kind(), depth); }

Filter RandomQueries::membership() {
  std::vector<Kind> kinds(below(3) == 0 ? 2 : 1);
  std::ranges::generate(kinds, [this] { return any_kind(); });
  std::vector<Expr> tuple(kinds.size());
  std::ranges::transform(kinds, tuple.begin(), [this](Kind kind) { return value(kind, 1); });
  std::vector<Value> values;
  for (std::size_t count = below(8 * kinds.size() * kinds.size()); count > 0; --count) {
    std::ranges::transform(kinds, std::back_inserter(values), [this](Kind kind) { return compared(kind); });
  }
  return expr::in(std::move(tuple), std::move(values));
}

Filter RandomQueries::condition(int depth) {
  if (depth > 0 && below(3) > 0) {
    const std::vector<Filter> parts{condition(depth - 1), condition(depth - 1)};
    const Filter both = below(2) == 0 ? expr::all_of(parts) : expr::any_of(parts);
    return below(3) == 0 ? expr::negation(both) : both;
  }
  const auto comparison = static_cast<Op>(static_cast<std::size_t>(Op::equal) + below(6));
  const Kind kind = any_kind();
  switch (below(12)) {
    case 0:
      return expr::apply(Op::is_null, {value(kind, 2)});
    case 1:
    case 2:
      return membership();
    case 3: {
      std::string pattern;
      for (std::size_t parts = 1 + below(3); parts > 0; --parts) {
        pattern += one_of<std::string>({"%", "%", "%", "_", "a", "A", "b", "é", "\\%", "\\_", "\\\\", "1", "S"});
      }
      return expr::like(value(Kind::text, 2), pattern);
    }
    case 4:
      return any_related(thing_.relationship("box"),
                         expr::apply(comparison, {expr::attribute(box_.attribute("name").index),
                                                  expr::constant(compared(Kind::text))}));
    case 5:
    case 6:
    case 7:
      return expr::apply(comparison, {value(kind, 2), value(kind, 2)});
    default:
      return expr::apply(comparison, {value(kind, 2), expr::constant(compared(kind))});
  }
}

// Not sums of floats or variances, whose last digits depend on the order of the rows.
Expr RandomQueries::aggregate() {
  const Op op = one_of<Op>({Op::count, Op::count_distinct, Op::min, Op::max, Op::sum, Op::average});
  if (op == Op::sum || op == Op::average) {
    return expr::apply(op,
                       {below(2) == 0 ? attribute(Kind::integer) : expr::attribute(thing_.attribute("money").index)});
  }
  const Kind kind = any_kind();
  return expr::apply(op, {attribute(kind == Kind::bytes ? Kind::text : kind)});
}

std::vector<Order> RandomQueries::order() {
  std::vector<Order> steps(1 + below(3));
  std::ranges::generate(steps, [this] { return Order{any_value(2), below(2) == 0}; });
  return steps;
}

std::string spelt(const Class& mapped, const Expr& expression) {
  if (expression.empty() || expression->op == Op::attribute) {
    return expression.empty() ? "true" : mapped.attributes[expression->index].name;
  }
  std::string text = expression->op == Op::constant ? "" : std::string(detail::name_of(expression->op));
  for (const Expr& operand : expression->operands) {
    text += " " + (expression->op == Op::exists ? "..." : spelt(mapped, operand));
  }
  for (const Value& value : expression->op == Op::in ? expression->values : std::vector{expression->value}) {
    text +=
        value.is_null() && expression->op > Op::constant && expression->op != Op::in ? "" : " '" + to_text(value) + "'";
  }
  return "(" + text + ")";
}

}  // namespace attune::test
