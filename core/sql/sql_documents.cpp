// How a SqlWriter searches JSON and arrays. On PostgreSQL it leaves the column bare, for a GIN index.
#include <fmt/core.h>

#include <array>

#include "core/filter/tree.hpp"
#include "core/sql/sql_writer.hpp"
#include "core/sql/stored_values.hpp"
#include "core/value/documents.hpp"

namespace attune::detail {

Sql SqlWriter::search(const ExprNode& node) const {
  const Sql document = compute(node.operands.at(0));
  const ExprNode& wanted = *node.operands.at(1);
  const ValueType result = result_type(node.op, std::array{document.type, type_of(wanted.value)});
  const Attribute& attribute = *document.type.column;
  const bool is_array = attribute.form == Form::array;
  if (dialect_ == Dialect::sqlite) {
    return {fmt::format("attune_{}{}({}, {})", is_array ? "array_" : "", name_of(node.op), document.text,
                        constant(wanted).text),
            result};
  }
  if (is_array) {
    const std::string elements =
        document.column.empty()
            ? fmt::format("(CASE WHEN {0} IS NOT NULL THEN ARRAY(SELECT jsonb_array_elements_text({0}::jsonb)) END)",
                          document.text)
            : document.column;
    const std::string list =
        bind_from(wanted, [](const ExprNode& given) { return Value(postgres_array(given.value.get<std::string>())); });
    return {fmt::format("({0}::{3} {1} {2}::{3})", elements, node.op == Op::contains ? "@>" : "&&", list,
                        postgres_array_type(attribute)),
            result};
  }
  const std::string json = (document.column.empty() ? document.text : document.column) + "::jsonb";
  if (node.op == Op::contains) {
    return {fmt::format("({} @> {}::jsonb)", json, constant(wanted, {}, true).text), result};
  }
  const std::string member = fmt::format("({} #> string_to_array({}, '.'))", json, constant(wanted).text);
  return {node.op == Op::text_at
              ? fmt::format("(CASE WHEN jsonb_typeof({0}) = 'string' THEN {0} #>> '{{}}' END)", member)
              : fmt::format("(CASE WHEN jsonb_typeof({0}) = 'number' THEN {0}::float8 END)", member),
          result};
}

}  // namespace attune::detail
