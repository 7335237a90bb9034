#include <atomic>

#include "attune/open.hpp"
#include "core/query/plan.hpp"
#include "tests/core/query/fixture.hpp"

namespace attune::test {
namespace {

using ::testing::HasSubstr;

// NYC and its alias NY are on the database under test, and LDN is on SQLite. Clerk, which has no source, is with LDN.
class Shards : public OnBothDatabases {
 protected:
  Shards() {
    ShardOptions& shards = options.managers.front().shards;
    shards.by_source = {{"NYC", {nyc.url()}}, {"NY", {nyc.url()}}, {"LDN", {london.url()}}};
    database.emplace(init_and_open(options, model));
    store(*database, "Trade", "id|amount|clerkId", {"1|10|1", "2|30|2", "3|null|null"}, std::string("NYC"));
    store(*database, "Trade", "id|amount|clerkId", {"4|20|2", "5|30|3"}, std::string("LDN"));
    store(*database, "Clerk", "id|name|home", {"1|Zoe|NYC", "2|Abe|LDN", "3|Max|null"});
  }

  Query trades(const std::string& filter = "desk in ('NYC', 'LDN')", const std::string& order = "id") {
    return query_of(*database, "Trade", filter, order);
  }
  Expr over_amounts(Op op) { return expr::apply(op, {value_of(*database, "Trade", "amount")}); }

  const std::shared_ptr<const Model> model = model_of(
      {{"Trade",
        "<SourceAttribute name='desk' javaType='String'/>" + key_xml() + attribute_xml("amount", "long") +
            attribute_xml("clerkId", "int") +
            relationship_xml("clerk", "Clerk", "many-to-one", "Clerk.id = this.clerkId") +
            relationship_xml("checker", "Clerk", "many-to-one", "Clerk.id = this.clerkId and this.amount > 20")},
       {"Clerk",
        key_xml() + attribute_xml("name", "String", "maxLength='9'") +
            attribute_xml("home", "String", "maxLength='9'") +
            relationship_xml("trades", "Trade", "one-to-many", "Trade.clerkId = this.id") +
            "<Relationship name='byDesk' relatedObject='Trade' cardinality='one-to-many' orderBy='desk desc, amount'>"
            "Trade.clerkId = this.id and Trade.desk in (\"LDN\", \"NYC\")</Relationship>" +
            relationship_xml("homeTrades", "Trade", "one-to-many",
                             "Trade.clerkId = this.id and Trade.desk = this.home")}});
  TestDatabase nyc{GetParam()};
  TestDatabase london{Dialect::sqlite};
  Options options = local_options(london.url());
  std::optional<Database> database;
};
ATTUNE_ON_BOTH_DATABASES(Shards);

TEST_P(Shards, ARelationshipOverSeveralShardsCanBeOrderedByTheirSource) {
  const Row abe = database->list_rows(query_of(*database, "Clerk", "id = 2")).list[0];
  const Rows found = database->related_rows(abe, model->named("Clerk").relationship("byDesk"), {}, {});
  EXPECT_EQ(show(*model, found.list, {"desk", "amount"}), (Lines{"NYC|30", "LDN|20"}));
}

TEST_P(Shards, AConditionOnTheOwnerAlsoHoldsForAValueFromAnotherDatabase) {
  EXPECT_EQ(ids(*database, trades("desk in ('NYC', 'LDN')", "checker.name desc, id")), "5 2 1 3 4");
}

TEST_P(Shards, BypassingTheCacheHoldsForAJoinAcrossDatabases) {
  options.managers.front().defaults.cache = CacheType::full;
  database.emplace(open(options, model));
  Query query = trades("desk = 'NYC' and clerk.name = 'Zoe'");
  london.sql("UPDATE clerk SET name = CASE id WHEN 2 THEN 'Zoe' ELSE 'Other' END");
  EXPECT_EQ(ids(*database, query), "1");  // local mode has not seen that
  query.bypass_cache = true;
  EXPECT_EQ(ids(*database, query), "2");
  EXPECT_EQ(lines_of(database->project({query, {value_of(*database, "Trade", "id")}})), Lines{"2"});
  query.filter = trades("desk = 'NYC' and clerk.name = 'Other'").filter;
  EXPECT_EQ(database->count_rows(query), 1U);
}

TEST_P(Shards, AQueryNamesItsSourcesAndItsRowsKeepThem) {
  const auto desks = [&](const Query& query) { return show(*model, database->list_rows(query).list, {"desk", "id"}); };
  EXPECT_EQ(desks(trades("desk = 'NY' and id = 1")), Lines{"NY|1"});
  EXPECT_EQ(desks(trades("desk = 'NYC' and id = 1")), Lines{"NYC|1"});
  EXPECT_EQ(desks(trades("desk in ('NY', 'NYC') and id = 1")), Lines{"NY|1"});
  EXPECT_EQ(desks(trades("(desk = 'NYC' and amount = 10) or (desk = 'LDN' and amount = 30)")),
            (Lines{"NYC|1", "LDN|5"}));
  EXPECT_EQ(desks(trades("(desk, id) in (('NYC', 2), ('LDN', 1), ('LDN', 4))")), (Lines{"NYC|2", "LDN|4"}));
  EXPECT_EQ(desks(trades("desk = 'NYC' and desk = 'LDN'")), Lines{});
  EXPECT_EQ(lines_of(database->project({trades("desk = 'NYC' and desk = 'LDN'", ""), {over_amounts(Op::count)}})),
            Lines{"0"});

  Query unnamed = trades("desk != 'LDN'");
  EXPECT_THAT(error_of<Invalid>([&] { desks(unnamed); }), HasSubstr("source attribute 'desk'"));
  unnamed.all_sources = true;
  EXPECT_EQ(ids(*database, unnamed), "1 2 3");
  EXPECT_THAT(error_of<Invalid>([&] { desks(trades("desk in ('NYC', 'Oslo')")); }), HasSubstr("Oslo"));
}

TEST_P(Shards, OrderPagesCountsAndAggregatesMerge) {
  Query query = trades("desk in ('NYC', 'LDN')", "amount desc, desk");
  EXPECT_EQ(ids(*database, query), "5 2 4 1 3");
  EXPECT_EQ(streamed_ids(*database, query), "5 2 4 1 3");
  EXPECT_EQ(paged_ids(*database, query, 1), "5 2 4 1 3");
  query.offset = 1;
  query.limit = 3;
  EXPECT_EQ(ids(*database, query), "2 4 1");
  EXPECT_EQ(streamed_ids(*database, query), "2 4 1");
  EXPECT_EQ(database->count_rows(query), 3);
  EXPECT_EQ(lines_of(database->project({query, {value_of(*database, "Trade", "desk")}})), (Lines{"NYC", "LDN", "NYC"}));

  const Query all = trades("desk in ('NYC', 'LDN')", "");
  EXPECT_EQ(
      lines_of(database->project({all,
                                  {over_amounts(Op::sum), over_amounts(Op::average), over_amounts(Op::count_distinct),
                                   over_amounts(Op::population_variance), over_amounts(Op::min)}})),
      Lines{"90|22.5|3|68.75|10"});
  const Expr clerk = value_of(*database, "Trade", "clerkId");
  EXPECT_EQ(lines_of(database->project(
                {all, {clerk}, {clerk}, expr::apply(Op::greater, {over_amounts(Op::sum), expr::constant(40)})})),
            Lines{"2"});
}

TEST_P(Shards, ConditionsAndOrdersReachOtherDatabases) {
  const std::string both = "desk in ('NYC', 'LDN')";
  EXPECT_EQ(ids(*database, trades(both + " and clerk.name = 'Abe'")), "2 4");
  EXPECT_EQ(ids(*database, trades(both + " and not clerk.any(name = 'Abe')")), "1 3 5");
  for (const auto& [filter, expected] : {std::pair(both, "3 2 4 5 1"), {"desk = 'NYC'", "3 2 1"}}) {
    EXPECT_EQ(ids(*database, trades(filter, "clerk.name")), expected);
    EXPECT_EQ(streamed_ids(*database, trades(filter, "clerk.name")), expected);
    EXPECT_EQ(paged_ids(*database, trades(filter, "clerk.name"), 2), expected);
  }
  const Expr name = value_of(*database, "Trade", "clerk.name");
  EXPECT_EQ(lines_of(database->project({trades(both, ""), {name, over_amounts(Op::sum)}, {name}})),
            (Lines{"null|null", "Abe|50", "Max|30", "Zoe|10"}));

  EXPECT_EQ(ids(*database, query_of(*database, "Clerk", "trades.any(" + both + " and amount = 30)")), "2 3");
  EXPECT_EQ(ids(*database, query_of(*database, "Clerk", "homeTrades.amount < 30")), "1 2");
  Query open_ended = query_of(*database, "Clerk", "trades.amount = 10");
  EXPECT_THAT(error_of<Invalid>([&] { ids(*database, open_ended); }), HasSubstr("source attribute 'desk'"));
  open_ended.all_sources = true;
  EXPECT_EQ(ids(*database, open_ended), "1");
}

TEST_P(Shards, ADeadShardFailsTheQueryByName) {
  options.managers.front().shards.by_source["SYD"] = {london.url() + "-missing"};
  Database partly = open(options, model);
  const Query query = trades("desk in ('NYC', 'SYD')", "");
  EXPECT_THAT(error_of<Unavailable>([&] { partly.list_rows(query); }), HasSubstr("SYD"));
  EXPECT_THAT(error_of<Unavailable>([&] { partly.count_rows(query); }), HasSubstr("SYD"));
  EXPECT_THAT(error_of<Unavailable>([&] { partly.project({query, {over_amounts(Op::sum)}}); }), HasSubstr("SYD"));
  EXPECT_THAT(error_of<Unavailable>([&] { streamed_ids(partly, query); }), HasSubstr("SYD"));
  EXPECT_EQ(ids(partly, trades()), "1 2 3 4 5");
}

// Lets no shard answer until two have been asked.
class MeetingReader final : public detail::Reader {
 public:
  explicit MeetingReader(detail::Reader& real) : real_(real) {}

  detail::Topology& topology() override { return real_.topology(); }
  bool is_thread_safe() const override { return true; }
  ConnectionHandle connection(const detail::Placement& placement) override { return real_.connection(placement); }
  RowList select(const detail::Placement& placement, const detail::Selection& selection) override {
    ++asked_;
    EXPECT_TRUE(eventually([this] { return asked_ == 2; }));
    return real_.select(placement, selection);
  }

 private:
  detail::Reader& real_;
  std::atomic<int> asked_ = 0;
};

TEST_P(Shards, AreAskedAtTheSameTime) {
  MeetingReader reader(database->reader());
  EXPECT_EQ(ids_of(*model, detail::run_plan(reader, detail::plan_query(reader, trades()))), "1 2 3 4 5");
}

TEST_P(Shards, ThatShareADatabaseAreMergedOnOneConnection) {
  ShardOptions& shards = options.managers.front().shards;
  shards.by_source = {{"A", {nyc.url(), "a"}}, {"B", {nyc.url(), "b"}}};
  shards.pool.max_connections = 1;
  Database shared = init_and_open(options, model);
  std::array<std::vector<Tuple>, 2> rows;
  for (std::int64_t id = 1; id <= 2100; ++id) {
    rows[id % 2 == 0 ? 0 : 1].push_back({id, id % 7});
  }
  store(shared, "Trade", {"id", "amount"}, rows[0], std::string("A"));
  store(shared, "Trade", {"id", "amount"}, rows[1], std::string("B"));
  const Query query = trades("desk in ('A', 'B')", "amount desc");
  EXPECT_EQ(shared.count_rows(query), 2100);
  EXPECT_EQ(streamed_ids(shared, query), ids(shared, query));
}

}  // namespace
}  // namespace attune::test
