// The reads of a session that keeps no answers.
#include "attune/session.hpp"

#include <utility>

#include "core/code/decode.hpp"
#include "core/code/encode.hpp"
#include "core/query/plan.hpp"
#include "core/query/query_reader.hpp"
#include "core/query/run/cursor.hpp"
#include "core/query/run/project.hpp"
#include "core/session/run_read.hpp"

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
  detail::QueryReader source(reader(), query);
  detail::Plan plan = detail::plan_query(source, query);
  if (!query.fetch.empty()) {
    throw Invalid(query.mapped->name + ": a cursor cannot fetch relationships; read the query in pages instead");
  }
  return detail::open_cursor(reader(), std::move(plan));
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
