#include "cli/commands/introspect/sampling.hpp"

#include <absl/strings/match.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "core/catalog/cells.hpp"
#include "core/model/forms.hpp"
#include "core/schema/table_definition.hpp"
#include "core/topology/names.hpp"
#include "core/value/stored_text.hpp"
#include "validators/checks/column_types.hpp"

namespace attune::cli {
namespace {

using detail::CatalogColumn;
using detail::CatalogTable;
using detail::TypeFamily;

constexpr std::int64_t largest_exact_double = std::int64_t{1} << 53U;

class ColumnSample {
 public:
  ColumnSample(Connection& connection, const CatalogTable& table, const CatalogColumn& column)
      : connection_(connection),
        table_(table),
        column_(column),
        name_(detail::quote_name(column.name)),
        from_(detail::quote_table(table.qualified)) {}

  Attribute on_sqlite(std::vector<std::string>& notes) {
    const Attribute declared = natural_attribute(Dialect::sqlite, column_);
    const TypeFamily family = family_of(Dialect::sqlite, column_);
    take_values("");
    if (table_.has_row_id) {
      take_values(" ORDER BY _rowid_ DESC");
    }
    if (family == TypeFamily::anything || family == TypeFamily::other) {
      return by_values(family == TypeFamily::other ? Form::sql_text : Form::plain);
    }
    if (const std::optional<Attribute> chosen = as_declared(declared, family)) {
      return *chosen;
    }
    const Attribute found = by_values(column_.is_text || declared.form != Form::plain ? Form::plain : Form::sql_text);
    if (declared.form == Form::plain) {
      notes.push_back(fmt::format("{}.{} is a {}: it is declared as {}, but not all of its values are that",
                                  to_text(table_.name), column_.name, detail::type_name(found), column_.declared));
    }
    return found;
  }

  Attribute on_postgres(std::vector<std::string>& notes) {
    Attribute declared = natural_attribute(Dialect::postgres, column_);
    std::string_view obstacle;
    if (declared.form == Form::duration && has_months()) {
      obstacle = "intervals of months, which have no fixed length";
    } else if (declared.type == Type::decimal && has_numbers_beyond_decimals()) {
      obstacle = "NaN, an infinity or a number of more than 38 digits";
    } else {
      return declared;
    }
    notes.push_back(fmt::format("{}.{} is a SqlText: it has {}", to_text(table_.name), column_.name, obstacle));
    return {.type = Type::string, .form = Form::sql_text};
  }

 private:
  bool has_months() const {
    return absl::StrContains(column_.expression, " mon") || absl::StrContains(column_.expression, " year") ||
           sample_has("date_trunc('month', sampled) <> '0'");
  }

  bool has_numbers_beyond_decimals() const {
    return sample_has(
        fmt::format("sampled::text ~ '[NI]' OR length(translate(ltrim(trim_scale(sampled)::text, '-0'), '.', '')) > {}",
                    Decimal::max_digits));
  }

  bool sample_has(std::string_view condition) const {
    bool found = false;
    connection_.query({fmt::format("SELECT 1 FROM (SELECT {} AS sampled FROM {} LIMIT 100000) sample WHERE {} LIMIT 1",
                                   name_, from_, condition)},
                      [&](const ResultRow& /*row*/) { found = true; });
    return found;
  }

  // The first thousand and the last, since programs change their ways. Short values stand in for long ones.
  void take_values(std::string_view order) {
    connection_.query(
        {fmt::format(
            "SELECT CASE WHEN typeof({0}) = 'blob' THEN x'' WHEN typeof({0}) = 'text' AND length({0}) > 100 THEN "
            "iif(json_valid({0}), '{{}}', '?') ELSE {0} END FROM {1} WHERE {0} IS NOT NULL{2} LIMIT 1000",
            name_, from_, order)},
        [&](const ResultRow& row) { values_.emplace_back(row.get(0)); });
  }

  template <class... Held>
  bool all_are() const {
    return std::ranges::all_of(values_, [](const Value& value) { return ((value.get_if<Held>() != nullptr) || ...); });
  }

  // A sample would miss the few that are too large, so this reads the whole column.
  std::int64_t largest_integer() const {
    std::int64_t largest = 0;
    connection_.query({fmt::format("SELECT max(max({0}, ~{0})) FROM {1} WHERE typeof({0}) = 'integer'", name_, from_)},
                      [&](const ResultRow& row) { largest = detail::number_cell(row, 0); });
    return largest;
  }

  bool is_unique() const {
    return std::ranges::any_of(table_.indices,
                               [&](const detail::CatalogIndex& index) {
                                 return index.unique &&
                                        detail::has_name(Dialect::sqlite, index.columns(), column_.name);
                               }) ||
           std::ranges::any_of(table_.foreign_keys, [&](const detail::CatalogForeignKey& key) {
             return detail::has_name(Dialect::sqlite, key.columns, column_.name);
           });
  }

  Attribute by_values(Form of_text) const {
    if (!values_.empty() && all_are<std::int64_t, double>()) {
      return {.type = all_are<std::int64_t>()
                          ? Type::int64
                          : (largest_integer() > largest_exact_double ? Type::decimal : Type::float64)};
    }
    const bool has_bytes = !all_are<std::int64_t, double, std::string>();
    return has_bytes && all_are<Bytes, std::string>() ? Attribute{.type = Type::bytes}
                                                      : Attribute{.type = Type::string, .form = of_text};
  }

  std::optional<Attribute> as_declared(Attribute declared, TypeFamily family) const {
    if (is_integer(declared.type)) {
      const std::int64_t largest = declared.type == Type::int64 ? 0 : largest_integer();
      declared.type = std::max(declared.type,
                               largest > INT32_MAX ? Type::int64 : (largest > INT16_MAX ? Type::int32 : Type::int16));
      return all_are<std::int64_t>() ? std::optional(declared) : std::nullopt;
    }
    if (is_floating(declared.type)) {
      // A double could take one key for another.
      if (family == TypeFamily::decimal && all_are<std::int64_t, double>() &&
          (is_unique() || largest_integer() > largest_exact_double)) {
        return Attribute{.type = all_are<std::int64_t>() && column_.scale == 0 ? Type::int64 : Type::decimal};
      }
      return all_are<std::int64_t, double>() ? std::optional(declared) : std::nullopt;
    }
    if (declared.type == Type::boolean || declared.type == Type::date || declared.type == Type::timestamp) {
      const std::optional<Attribute> spelt = with_spelling(declared);
      return spelt || declared.type != Type::date ? spelt : with_spelling({.type = Type::timestamp});
    }
    const bool all_fit = std::ranges::all_of(values_, [&](const Value& value) { return is_held(declared, value); });
    return all_fit ? std::optional(declared) : std::nullopt;
  }

  static bool is_held(const Attribute& attribute, const Value& value) {
    try {
      if (value.get_if<Bytes>() != nullptr || attribute.type == Type::bytes) {
        return attribute.type == Type::bytes &&
               (value.get_if<Bytes>() != nullptr || value.get_if<std::string>() != nullptr);
      }
      const Value parsed = parse_value(attribute.type, to_text(value));
      const auto checked = detail::traits_of(attribute.form).checked;
      return checked == nullptr || checked(attribute, parsed) == parsed;
    } catch (const Invalid&) {
      return false;
    }
  }

  // Numbers cannot be read without the spelling, so theirs goes before any that is more common.
  std::optional<Attribute> with_spelling(Attribute attribute) const {
    std::map<std::string, std::size_t> counts;
    std::string of_numbers;
    bool has_zero = false;
    for (const Value& value : values_) {
      if (attribute.type != Type::boolean && same(value, std::int64_t{0})) {
        has_zero = true;  // which is one time in any unit
        continue;
      }
      const std::optional<std::string> spelling = spelling_if_readable(attribute.type, value);
      if (!spelling || (detail::unix_unit(*spelling) != 0 && !of_numbers.empty() && of_numbers != *spelling)) {
        return std::nullopt;
      }
      of_numbers = detail::unix_unit(*spelling) != 0 ? *spelling : of_numbers;
      ++counts[*spelling];
    }
    of_numbers = has_zero && of_numbers.empty() ? "unix-seconds" : of_numbers;
    const auto commonest = std::ranges::max_element(counts, {}, &std::pair<const std::string, std::size_t>::second);
    attribute.stored_as = of_numbers.empty() && commonest != counts.end() ? commonest->first : of_numbers;
    return attribute;
  }

  static std::optional<std::string> spelling_if_readable(Type type, const Value& value) {
    constexpr std::pair julian_days(1.7e6, 5.4e6);  // which would pass for the first weeks of 1970
    try {
      const bool is_number = value.get_if<std::int64_t>() != nullptr || value.get_if<double>() != nullptr;
      if (value.get_if<Bytes>() != nullptr ||
          (type != Type::boolean && is_number && std::is_gt(compare(value, julian_days.first)) &&
           std::is_lt(compare(value, julian_days.second)))) {
        return std::nullopt;
      }
      std::string spelling = detail::spelling_of_stored(type, value);
      detail::parse_stored(type, to_text(value), detail::unix_unit(spelling));
      return spelling;
    } catch (const Invalid&) {
      return std::nullopt;
    }
  }

  Connection& connection_;
  const CatalogTable& table_;
  const CatalogColumn& column_;
  std::string name_;
  std::string from_;
  std::vector<Value> values_;
};

}  // namespace

std::vector<Attribute> sampled_types(Connection& connection, const CatalogTable& table,
                                     std::vector<std::string>& notes) {
  std::vector<Attribute> types;
  bool can_be_read = true;
  for (const CatalogColumn& column : table.columns) {
    types.push_back(natural_attribute(connection.dialect(), column));
    try {
      if (ColumnSample sample(connection, table, column); can_be_read) {
        types.back() = connection.dialect() == Dialect::sqlite ? sample.on_sqlite(notes) : sample.on_postgres(notes);
      }
    } catch (const Invalid& error) {
      can_be_read = false;
      notes.push_back(fmt::format("the types of {} go by its declarations alone, since its rows cannot be read: {}",
                                  to_text(table.name), error.what()));
    }
  }
  return types;
}

}  // namespace attune::cli
