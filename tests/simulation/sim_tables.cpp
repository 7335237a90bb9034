#include "tests/simulation/sim_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "tests/support/models.hpp"

namespace attune::test {
namespace {

constexpr std::int64_t the_source = 1;

SimRow sim_row(const Class& mapped, const Row& row) {
  const auto get = [&](std::string_view name) { return row.fixed<int>(mapped.attribute(name).field); };
  return {get("id"), get("owner"), get("stamp")};
}

SimRows sim_rows(const Model& model, const RowList& rows, bool is_ordered) {
  SimRows read;
  for (const Row& row : rows) {
    read.push_back(sim_row(model.class_of(row), row));
  }
  if (!is_ordered) {
    std::ranges::sort(read, {}, &SimRow::id);
  }
  return read;
}

SimRows rows_that(const SimTables& tables, int table, const std::function<bool(const SimRow&)>& matches) {
  SimRows rows;
  std::ranges::copy_if(tables[table], std::back_inserter(rows),
                       [&](const SimRow& row) { return row.stamp != 0 && matches(row); });
  return rows;
}

SimRows newest(SimRows rows, std::size_t limit) {
  std::ranges::sort(rows, std::greater(), &SimRow::stamp);
  rows.resize(std::min(limit, rows.size()));
  return rows;
}

// The query on the class, but for a source.
Query query_for(const Class& mapped, const SimQuery& query) {
  const Expr stamp = expr::attribute(mapped.attribute("stamp").index);
  const Filter of_owner = expr::equal(mapped.attribute("owner").index, std::int64_t{query.value});
  switch (query.kind) {
    case SimQuery::newest_of_owner:
      return {.mapped = &mapped, .filter = of_owner, .order = {{stamp, true}}, .limit = 1};
    case SimQuery::newest_two:
      return {.mapped = &mapped, .order = {{stamp, true}}, .limit = 2};
    case SimQuery::stamps_from:
      return {.mapped = &mapped,
              .filter = expr::apply(Op::greater_equal, {stamp, expr::constant(std::int64_t{query.value})})};
    case SimQuery::with_joined_row:
      return {.mapped = &mapped,
              .filter = any_related(mapped.relationship("joined"), expr::equal(0, std::int64_t{query.value}))};
    case SimQuery::fetched:
      return {.mapped = &mapped, .filter = of_owner, .fetch = {{&mapped.relationship("joined")}}};
    default:
      return {.mapped = &mapped, .filter = of_owner};
  }
}

SimRows find_by_key(Session& session, const Class& mapped, std::int64_t id) {
  const std::array<ValueView, 2> identity{the_source, id};
  AsOf dates;
  const Row row = mapped.source ? session.find_row(mapped, identity, dates) : session.find_by_integer(mapped.index, id);
  return row ? SimRows{sim_row(mapped, row)} : SimRows();
}

}  // namespace

const std::shared_ptr<const Model>& simulated_model() {
  const std::string attributes = R"(
      <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
      <Attribute name="owner" javaType="int" columnName="OWNER" nullable="false"/>
      <Attribute name="stamp" javaType="int" columnName="STAMP" nullable="false"/>
      <Index name="byOwner">owner</Index>
      <Index name="byStamp">stamp</Index>)";
  static const std::shared_ptr<const Model> model = model_of({
      {"Main", attributes + R"(<Relationship name="joined" relatedObject="Joined" cardinality="many-to-many"
                                 orderBy="stamp desc">this.owner = Joined.owner</Relationship>)"},
      {"Joined", attributes},
      {"Late", R"(<SourceAttribute name="shard" javaType="int"/>)" + attributes},
  });
  return model;
}

TableName simulated_table(int table) { return {"", (*simulated_model())[table].table}; }

std::string SimQuery::text() const {
  constexpr std::array<std::string_view, kind_count> names{
      "the row with the key", "the rows of owner",    "the newest row of owner", "the newest two rows",
      "the stamps from",      "the count of owner",   "the sum of owner",        "the rows that join row",
      "the relationship of",  "a deep fetch of owner"};
  return fmt::format("{} {} in {}", names.at(kind), value, simulated_table(table).name);
}

SimRows answer_in(const SimTables& tables, const SimQuery& query) {
  const auto is_of_owner = [&](const SimRow& row) { return row.owner == query.value; };
  SimRows of_owner = rows_that(tables, query.table, is_of_owner);
  switch (query.kind) {
    case SimQuery::by_key:
      return rows_that(tables, query.table, [&](const SimRow& row) { return row.id == query.value; });
    case SimQuery::newest_of_owner:
      return newest(of_owner, 1);
    case SimQuery::newest_two:
      return newest(rows_that(tables, query.table, [](const SimRow& /*row*/) { return true; }), 2);
    case SimQuery::stamps_from:
      return rows_that(tables, query.table, [&](const SimRow& row) { return row.stamp >= query.value; });
    case SimQuery::count_of_owner:
      return {{.stamp = static_cast<int>(of_owner.size())}};
    case SimQuery::sum_of_owner: {
      SimRow sum;
      for (const SimRow& row : of_owner) {
        sum.stamp += row.stamp;
      }
      return {sum};
    }
    case SimQuery::with_joined_row: {
      const SimRow& joined = tables[joined_table][query.value];
      return rows_that(tables, main_table,
                       [&](const SimRow& row) { return joined.stamp != 0 && row.owner == joined.owner; });
    }
    case SimQuery::related:
      return newest(rows_that(tables, joined_table, is_of_owner), rows_per_table);
    default:
      return of_owner;
  }
}

std::vector<SimAnswer> ask(Session& session, const SimQuery& query) {
  const Model& model = session.model();
  const Class& mapped = model[query.table];
  if (query.kind == SimQuery::by_key) {
    return {{query, find_by_key(session, mapped, query.value)}};
  }
  if (query.kind == SimQuery::related) {
    const Row owner = detail::make_row(mapped, std::array<Value, 3>{0, query.value, 1});
    return {{query, sim_rows(model, session.related_rows(owner, mapped.relationship("joined"), {}, {}).list, true)}};
  }
  Query asked = query_for(mapped, query);
  if (mapped.source) {
    asked.filter = expr::all_of({asked.filter, expr::equal(*mapped.source, the_source)});
  }
  if (query.kind == SimQuery::count_of_owner) {
    return {{query, {{.stamp = static_cast<int>(session.count_rows(asked))}}}};
  }
  if (query.kind == SimQuery::sum_of_owner) {
    const Expr total = expr::apply(Op::sum, {expr::attribute(mapped.attribute("stamp").index)});
    const Value sum = session.project({.from = asked, .columns = {total}}).at(0).at(0);
    return {{query, {{.stamp = sum.is_null() ? 0 : static_cast<int>(sum.get<std::int64_t>())}}}};
  }
  const Rows rows = session.list_rows(asked);
  std::vector<SimAnswer> answers{{query, sim_rows(model, rows.list, !asked.order.empty())}};
  if (query.kind == SimQuery::fetched && !rows.list.empty()) {
    const Rows below = rows.fetched_for(rows.list[0], mapped.relationship("joined"));
    answers.push_back({{SimQuery::related, main_table, query.value}, sim_rows(model, below.list, true)});
  }
  return answers;
}

}  // namespace attune::test
