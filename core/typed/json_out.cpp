#include <fmt/core.h>

#include "attune/typed/json.hpp"
#include "attune/typed/query_of.hpp"
#include "core/json/json_values.hpp"

namespace attune::typed {
namespace {

using detail::Json;

// A list for a to-many relationship, and otherwise its one element or null.
Json shaped_for(const Relationship& relationship, Json list) {
  if (relationship.to_many()) {
    return list;
  }
  if (list.size() > 1) {
    throw Invalid(fmt::format("the to-one relationship {} gives {} objects", relationship.name, list.size()));
  }
  return list.empty() ? Json() : std::move(list.front());
}

// Without a session, the relationships are those that were fetched with the rows.
Json rows_as_json(const Model& model, const Rows& rows, Session* session, std::span<const Fetch> fetches) {
  Json list = Json::array();
  for (const Row& row : rows.list) {
    const Class& mapped = model.class_of(row);
    Json& object = list.emplace_back(detail::row_to_json(mapped, row));
    for (const Fetch& fetch : fetches) {
      if (const Relationship* own = mapped.find_relationship(fetch.relationship->name)) {
        const Rows related = session != nullptr ? session->related_rows(row, *own, rows.dates, fetch.arguments)
                                                : rows.fetched_for(row, *own);
        object[own->name] = shaped_for(*own, rows_as_json(model, related, session, fetch.then));
      }
    }
  }
  return list;
}

Json record_as_json(const Record& record) {
  Json object = Json::object();
  for (const Attribute& attribute : record.mapped->attributes) {
    const bool is_unknown = record.values[attribute.index].is_null() && detail::leaves_to_database(record, attribute);
    if ((attribute.role == Attribute::Role::plain && !is_unknown) || attribute.role == Attribute::Role::source) {
      object[attribute.name] = detail::value_to_json(record.values[attribute.index], attribute);
    }
  }
  for (const Dependents& dependents : record.dependents) {
    Json list = Json::array();
    for (const Record& dependent : dependents.records) {
      list.push_back(record_as_json(dependent));
    }
    object[dependents.relationship->name] = shaped_for(*dependents.relationship, std::move(list));
  }
  return object;
}

}  // namespace

std::string object_json(const Model& model, const Row& row, const AsOf& dates, Session* session,
                        std::span<const Fetch> relationships) {
  const Rows alone{.list = RowList({row}), .dates = dates};
  return detail::dump_json(rows_as_json(model, alone, session, relationships).front());
}

std::string list_json(const Model& model, const Rows& rows, Session* session, std::span<const Fetch> relationships) {
  return detail::dump_json(rows_as_json(model, rows, session, relationships));
}

std::string record_json(const Record& record) { return detail::dump_json(record_as_json(record)); }

std::string query_json(Session& session, const Code& code) {
  const Model& model = session.model();
  return list_json(model, session.read_rows(code.words()), nullptr, untyped_query(model, code).fetch);
}

}  // namespace attune::typed
