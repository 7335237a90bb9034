#include "core/transaction/flush/made_values.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include "core/sql/stored_values.hpp"
#include "core/temporal/row_values.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {

std::string selected_columns(const Placement& placement, const Attributes& attributes) {
  return absl::StrJoin(attributes, ", ", [&](std::string* out, const Attribute* attribute) {
    *out += selected_sql(placement.dialect(), *attribute, quote_name(placement.column(*attribute)));
  });
}

std::string returning_sql(const Placement& placement, const Attributes& attributes) {
  return " RETURNING " + selected_columns(placement, attributes);
}

void take_made_values(RowWrite& write, const Attributes& attributes, const ResultRow& result) {
  const Storage& storage = *write.storage;
  std::vector<NewValue> values;
  auto fidelity = Row::Fidelity::verbatim;
  for (const Attribute* attribute : attributes) {
    values.push_back({attribute, storage.placement.from_column(
                                     *attribute, read_attribute(result, values.size(), *attribute), fidelity)});
    if (values.back().value.is_null() && (!attribute->nullable || attribute == storage.identity)) {
      throw Invalid(fmt::format(
          "the database assigned no value to {}.{}: {}", storage.mapped.name, attribute->name,
          attribute == storage.identity ? "is its column an identity column?" : "has its column a default?"));
    }
  }
  write.after = with_values(storage.placement.model(), write.after, values);
}

Statement defaults_query(Connection& connection, const Placement& placement, const StoredTable& table,
                         const Attributes& attributes) {
  constexpr const char* default_of_column = R"(
    SELECT format('(%s)::%s', coalesce(CASE WHEN a.attidentity <> '' THEN
                    format('nextval(%L)', pg_get_serial_sequence($1, a.attname)) END, pg_get_expr(d.adbin, d.adrelid),
                    pg_get_expr(t.typdefaultbin, 0), 'NULL'), format_type(a.atttypid, a.atttypmod))
    FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
    LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
    WHERE a.attrelid = $1::text::regclass AND a.attname = $2)";
  std::vector<Statement> questions;
  for (const Attribute* attribute : attributes) {
    questions.push_back({default_of_column, {Value(table.quoted), Value(placement.column(*attribute))}});
  }
  std::vector<std::string> defaults(attributes.size(), "NULL");
  std::vector<std::string> selected;
  connection.query_batch(questions, [&](std::size_t at, const ResultRow& row) { defaults[at] = to_text(row.get(0)); });
  for (std::size_t at = 0; at < attributes.size(); ++at) {
    defaults[at] += fmt::format(" AS c{}", at);
    selected.push_back(selected_sql(Dialect::postgres, *attributes[at], fmt::format("c{}", at)));
  }
  return {fmt::format("SELECT {} FROM (SELECT {}) made", absl::StrJoin(selected, ", "), absl::StrJoin(defaults, ", "))};
}

}  // namespace attune::detail
