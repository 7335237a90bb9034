#include "core/drafts/drafted_object.hpp"

#include "core/json/json_values.hpp"

namespace attune::detail {
namespace {

Json drafted_row_json(const Model& model, const Row& row) {
  const Class& mapped = model.class_of(row);
  Json values = Json::object();
  for (const Attribute& attribute : mapped.attributes) {  // by Type alone, so that a document keeps its very text
    values[attribute.name] = value_to_json(row.get(attribute.field), attribute.type);
  }
  return {{"class", mapped.full_name()}, {"values", std::move(values)}};
}

Json drafted_rows_json(const Model& model, const std::vector<Row>& rows) {
  Json list = Json::array();
  for (const Row& row : rows) {
    list.push_back(drafted_row_json(model, row));
  }
  return list;
}

// An attribute that the model has gained since is null, and one that it has lost is passed over.
Row drafted_row(const Model& model, const Json& json) {
  const Class& mapped = model.named(json.at("class").get<std::string>());
  const Json& stored = json.at("values");
  std::vector<Value> values;
  values.reserve(mapped.attributes.size());
  for (const Attribute& attribute : mapped.attributes) {
    const Attribute as_held{.name = attribute.name, .type = attribute.type};
    values.push_back(stored.contains(attribute.name) ? value_from_json(stored.at(attribute.name), mapped, as_held)
                                                     : Value());
  }
  return make_row(mapped, values);
}

std::vector<Row> drafted_rows(const Model& model, const Json& list) {
  std::vector<Row> rows;
  for (const Json& json : list) {
    rows.push_back(drafted_row(model, json));
  }
  return rows;
}

}  // namespace

std::string to_stored_text(const Model& model, const DraftedObject& object) {
  return dump_json({{"order", object.order},
                    {"key", drafted_row_json(model, object.key)},
                    {"base", drafted_rows_json(model, object.base)},
                    {"kept", drafted_rows_json(model, object.kept)},
                    {"added", drafted_rows_json(model, object.added)},
                    {"ended", drafted_rows_json(model, object.ended)},
                    {"purged", object.purged}});
}

DraftedObject from_stored_text(const Model& model, const std::string& text) {
  try {
    const Json json = parse_json(text);
    return {.order = json.at("order").get<std::int64_t>(),
            .key = drafted_row(model, json.at("key")),
            .base = drafted_rows(model, json.at("base")),
            .kept = drafted_rows(model, json.at("kept")),
            .added = drafted_rows(model, json.at("added")),
            .ended = drafted_rows(model, json.value("ended", Json::array())),
            .purged = json.at("purged").get<bool>()};
  } catch (const Json::exception& error) {
    throw Invalid(error.what());
  }
}

}  // namespace attune::detail
