#include "tests/core/query/fixture.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "attune/open.hpp"
#include "attune/parse_filter.hpp"
#include "core/query/reader.hpp"

namespace attune::test {

std::string attribute_xml(const std::string& name, const std::string& type, const std::string& more) {
  return "<Attribute name='" + name + "' columnName='" + absl::AsciiStrToUpper(name) + "' javaType='" + type + "' " +
         more + "/>";
}

std::string key_xml() { return attribute_xml("id", "int", "primaryKey='true'"); }

std::string relationship_xml(const std::string& name, const std::string& target, const std::string& cardinality,
                             const std::string& body) {
  return "<Relationship name='" + name + "' relatedObject='" + target + "' cardinality='" + cardinality +
         "' foreignKey='false'>" + body + "</Relationship>";
}

std::shared_ptr<const Model> things_model(bool with_source) {
  const std::string start = (with_source ? "<SourceAttribute name='desk' javaType='String'/>" : "") + key_xml();
  return model_of(
      {{"Thing",
        start + attribute_xml("flag", "boolean") + attribute_xml("tiny", "byte") + attribute_xml("small", "short") +
            attribute_xml("whole", "int") + attribute_xml("big", "long") + attribute_xml("single", "float") +
            attribute_xml("wide", "double") + attribute_xml("money", "BigDecimal", "precision='19' scale='4'") +
            attribute_xml("vast", "BigDecimal", "precision='38' scale='0'") + attribute_xml("letter", "char") +
            attribute_xml("name", "String", "maxLength='40' trim='false'") +
            attribute_xml("label", "String", "maxLength='8'") + attribute_xml("born", "Date") +
            attribute_xml("opens", "Time") + attribute_xml("seen", "Timestamp") + attribute_xml("data", "byte[]") +
            attribute_xml("boxId", "int") + relationship_xml("box", "Box", "many-to-one", "Box.id = this.boxId")},
       {"Box", start + attribute_xml("name", "String", "maxLength='40'") + attribute_xml("outerId", "int") +
                   relationship_xml("things", "Thing", "one-to-many", "Thing.boxId = this.id") +
                   relationship_xml("outer", "Box", "many-to-one", "Box.id = this.outerId")}});
}

Options local_options(const std::string& url, CacheType cache) { return options_for(url, cache, Mode::local); }

void store(Database& database, const std::string& class_name, const Lines& attributes, const std::vector<Tuple>& rows,
           const Value& source) {
  const Class& mapped = database.model().named(class_name);
  const detail::Placement& placement = database.reader().topology().place(mapped, source);
  const ConnectionHandle connection = placement.database().acquire();
  connection->begin({});
  for (const MappedTable& table : database.model().tables_of(mapped)) {
    Lines columns;
    for (const Attribute* attribute : table.attributes) {
      columns.push_back(placement.column(*attribute));
    }
    std::vector<Value> cells;
    for (const Tuple& row : rows) {
      for (const Attribute* attribute : table.attributes) {
        const auto at = static_cast<std::size_t>(std::ranges::find(attributes, attribute->name) - attributes.begin());
        cells.push_back(at < row.size() ? placement.to_column(*attribute, row[at]) : Value());
      }
    }
    connection->insert_rows(placement.table(*table.owner), columns, cells);
  }
  connection->commit();
}

void store(Database& database, const std::string& class_name, const std::string& header, const Lines& rows,
           const Value& source) {
  const Class& mapped = database.model().named(class_name);
  const Lines attributes = absl::StrSplit(header, '|');
  std::vector<Tuple> tuples;
  for (const std::string& line : rows) {
    Tuple& tuple = tuples.emplace_back();
    for (const std::string& cell : Lines(absl::StrSplit(line, '|'))) {
      tuple.push_back(cell == "null" ? Value() : parse_value(mapped.attribute(attributes.at(tuple.size())).type, cell));
    }
  }
  store(database, class_name, attributes, tuples, source);
}

Query query_of(const Session& session, const std::string& class_name, const std::string& filter,
               const std::string& order) {
  const Class& mapped = session.model().named(class_name);
  return {.mapped = &mapped,
          .filter = parse_filter(session.model(), mapped, filter),
          .order = parse_order(session.model(), mapped, order)};
}

Expr value_of(const Session& session, const std::string& class_name, const std::string& text) {
  return query_of(session, class_name, {}, text).order.at(0).by;
}

std::string ids_of(const Model& model, const RowList& rows) {
  std::string text;
  for (const std::string& id : show(model, rows, {"id"})) {
    text += (text.empty() ? "" : " ") + id;
  }
  return text;
}

std::string ids(Session& session, const Query& query) { return ids_of(session.model(), session.list_rows(query).list); }

std::string streamed_ids(Session& session, const Query& query) {
  const std::unique_ptr<RowCursor> cursor = session.stream_rows(query);
  std::vector<Row> rows;
  while (Row row = cursor->next()) {
    rows.push_back(std::move(row));
  }
  return ids_of(session.model(), RowList(std::move(rows)));
}

std::string paged_ids(Session& session, Query query, std::size_t page_size) {
  constexpr std::size_t more_than_any_test_has = 5000;
  std::vector<Row> rows;
  query.limit = page_size;
  for (RowList page = session.list_rows(query).list; !page.empty() && rows.size() < more_than_any_test_has;
       page = session.list_rows(query).list) {
    rows.insert(rows.end(), page.begin(), page.end());
    query.after = rows.back();
  }
  return ids_of(session.model(), RowList(std::move(rows)));
}

Lines lines_of(const std::vector<Tuple>& tuples) {
  Lines lines;
  for (const Tuple& tuple : tuples) {
    std::string& line = lines.emplace_back();
    for (const Value& value : tuple) {
      line += (&value == tuple.data() ? "" : "|") + to_text(value);
    }
  }
  return lines;
}

void OneDatabase::create(const std::shared_ptr<const Model>& model, const std::string& time_zone) {
  model_ = model;
  options.time_zone = time_zone;
  uncached_.emplace(init_and_open(options, model));
}

Database& OneDatabase::cached() {
  if (!cached_) {
    Options full = options;
    full.managers.front().defaults.cache = CacheType::full;
    cached_.emplace(open(full, model_));
  }
  return *cached_;
}

void OneDatabase::expect_cases(const std::string& class_name, const std::vector<Case>& cases) {
  for (const Case& each : cases) {
    SCOPED_TRACE(each.filter + " order by " + each.order);
    EXPECT_NO_THROW(expect_ids(query_of(uncached(), class_name, each.filter, each.order), each.ids));
  }
}

void OneDatabase::expect_ids(const Query& query, const std::string& expected) {
  EXPECT_EQ(ids(uncached(), query), expected) << "from the database";
  EXPECT_EQ(ids(cached(), query), expected) << "through a full cache";
  EXPECT_EQ(uncached().count_rows(query), expected.empty() ? 0 : std::ranges::count(expected, ' ') + 1);
}

void OneDatabase::expect_tuples(const Projection& projection, const Lines& expected) {
  EXPECT_EQ(lines_of(uncached().project(projection)), expected) << "from the database";
  EXPECT_EQ(lines_of(cached().project(projection)), expected) << "through a full cache";
}

std::string OneDatabase::refusal(const Query& query) {
  return error_of<Invalid>([&] { uncached().list_rows(query); });
}

}  // namespace attune::test
