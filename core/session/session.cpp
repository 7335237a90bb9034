// The reads of a session that keeps no answers.
#include "attune/session.hpp"

#include <utility>

#include "core/code/decode.hpp"
#include "core/code/encode.hpp"
#include "core/model/about_class.hpp"
#include "core/query/plan.hpp"
#include "core/query/query_reader.hpp"
#include "core/query/run/cursor.hpp"
#include "core/query/run/project.hpp"
#include "core/session/explain.hpp"
#include "core/session/run_read.hpp"
#include "core/session/run_sql.hpp"

namespace attune {

using detail::CodeView;
using detail::Wanted;

Row Session::find_row(const Class& mapped, KeyView key, AsOf& dates) {
  return detail::row_with_key(mapped, key, detail::run_list(reader(), detail::query_for_key(mapped, key, dates)),
                              dates);
}

Row Session::find_by_integer(std::size_t class_index, std::int64_t key) {
  const ValueView value(key);
  AsOf dates;
  return find_row(model()[class_index], {&value, 1}, dates);
}

Rows Session::rows_equal(const Class& mapped, std::size_t attribute, const ValueView& value) {
  detail::Code code;
  detail::add_look_up(code, mapped, {&attribute, 1}, {&value, 1}, {});
  return read_rows(code.words());
}

Rows Session::list_rows(const Query& query) { return detail::run_list(reader(), query); }

std::uint64_t Session::count_rows(const Query& query) { return detail::run_count(reader(), query); }

std::vector<Tuple> Session::project(const Projection& projection, std::span<const SetStep> then) {
  return detail::run_set_operations(reader(), projection, then);
}

std::unique_ptr<RowCursor> Session::stream_rows(const Query& query) {
  detail::require_no_lock(query, "a cursor");
  detail::QueryReader source(reader(), query);
  detail::Plan plan = detail::plan_query(source, query);
  for (detail::PlannedSelection& part : plan.parts) {
    part.selection.with_lazy = true;
  }
  if (!query.fetch.empty()) {
    throw Invalid(query.mapped->name + ": a cursor cannot fetch relationships; read the query in pages instead");
  }
  return detail::open_cursor(reader(), std::move(plan));
}

Explanation Session::explain(const Query& query) {
  return detail::explain_query(reader(), query, [](const detail::PlannedSelection&, Explanation::Part& part) {
    part.cache = "a transaction reads from the database, unless it is optimistic or the class is read-only";
  });
}

Value Session::value_of(const Row& row, const Attribute& attribute) {
  const ValueView held = row.get(attribute.field);
  if (!is_unread(attribute, held)) {
    return held;
  }
  const Class& mapped = model().class_of(row);
  std::vector<Filter> conditions;
  for (const Attribute& part : mapped.attributes) {
    if (part.key || part.role == Attribute::Role::source || part.role == Attribute::Role::from) {
      conditions.push_back(expr::equal(part.index, row.get(part.field)));
    }
  }
  const Query version{.mapped = &mapped,
                      .filter = expr::all_of(std::move(conditions)),
                      .dates = mapped.is_dated() ? all_versions() : AsOf(),
                      .unfiltered = true};
  std::vector<Tuple> found = project({.from = version, .columns = {expr::attribute(attribute.index)}});
  if (found.empty()) {
    throw NotFound(detail::describe_identity(mapped, identity_of(mapped, row)) + " is gone, and its " + attribute.name +
                       " had not been read",
                   detail::about(mapped));
  }
  return std::move(found.front().front());
}

std::vector<Tuple> Session::query_sql(const Statement& statement, const SqlTarget& target) {
  return detail::run_sql(reader(), {statement, target}).tuples->tuples;
}

Rows Session::query_sql_rows(const Statement& statement, const SqlTarget& target) {
  return detail::run_sql(reader(), {statement, target, true}).rows;
}

Rows Session::related_rows(const Row& owner, const Relationship& relationship, const AsOf& dates,
                           const Arguments& arguments) {
  return detail::run_relationship(reader(), owner, relationship, dates, arguments);
}

Row Session::related_row(const Row& owner, const Relationship& relationship, AsOf& dates, const Arguments& arguments) {
  const Rows rows = Session::related_rows(owner, relationship, dates, arguments);
  dates = rows.dates;
  return detail::only_row(model(), rows.list);
}

Rows Session::read_rows(CodeView code) {
  return detail::run_read(reader(), Wanted::list, detail::read_of(model(), code)).rows;
}

Row Session::read_row(Wanted wanted, CodeView code, AsOf& dates) {
  const Rows rows = detail::run_read(reader(), wanted, detail::read_of(model(), code)).rows;
  dates = rows.dates;
  return detail::only_row(model(), rows.list);
}

std::uint64_t Session::read_count(Wanted wanted, CodeView code) {
  return detail::run_read(reader(), wanted, detail::read_of(model(), code)).count;
}

detail::Handle<detail::SharedTuples> Session::read_tuples(CodeView code) {
  return detail::run_read(reader(), Wanted::tuples, detail::read_of(model(), code)).tuples;
}

Rows Session::follow_to_rows(const Row& owner, detail::RelationshipPlace place, const AsOf& dates, CodeView arguments) {
  const Relationship& relationship = model()[place.owner_class].relationships[place.position];
  return Session::related_rows(owner, relationship, dates, detail::arguments_of(arguments));
}

Row Session::follow_to_row(const Row& owner, detail::RelationshipPlace place, AsOf& dates, CodeView arguments) {
  const Relationship& relationship = model()[place.owner_class].relationships[place.position];
  return Session::related_row(owner, relationship, dates, detail::arguments_of(arguments));
}

}  // namespace attune
