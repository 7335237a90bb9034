#include <algorithm>

#include "attune/init.hpp"
#include "attune/open.hpp"
#include "attune/parse_filter.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

using ::testing::HasSubstr;
using ::testing::UnorderedElementsAre;

std::string int_attribute(const std::string& name, const std::string& more = "") {
  return "<Attribute name='" + name + "' javaType='int' columnName='" + name + "' " + more + "/>";
}

std::string relation(const std::string& name, const std::string& target, const std::string& cardinality,
                     const std::string& join, const std::string& more = "") {
  return "<Relationship name='" + name + "' relatedObject='" + target + "' cardinality='" + cardinality + "' " + more +
         ">" + join + "</Relationship>";
}

const std::string id_attribute = int_attribute("id", "primaryKey='true'");
const std::string desk_attribute = "<SourceAttribute name='desk' javaType='String'/>";
const std::string business_date = std::string(
                                      "<AsOfAttribute name='businessDate' fromColumnName='FROM_Z' "
                                      "toColumnName='THRU_Z' toIsInclusive='false' infinityDate='") +
                                  infinity_date + "'/>";

std::shared_ptr<const Model> port_model() {
  return model_of({
      {"Port",
       id_attribute + int_attribute("parentId") + int_attribute("busy") +
           relation("berths", "Berth", "one-to-many", "this.id = Berth.portId",
                    "reverseRelationshipName='port' orderBy='depth desc'") +
           relation("deepBerths", "Berth", "one-to-many", "this.id = Berth.portId and Berth.depth >= {least}",
                    "parameters='int least'") +
           relation("busyBerths", "Berth", "one-to-many", "this.id = Berth.portId and this.busy = 1") +
           relation("parent", "Port", "many-to-one", "this.parentId = Port.id", "reverseRelationshipName='children'") +
           relation("ships", "Ship", "many-to-many", "this.id = Visit.portId and Visit.shipId = Ship.id",
                    "reverseRelationshipName='ports' orderBy='id desc'")},
      {"Berth", id_attribute + int_attribute("portId") + int_attribute("depth")},
      {"Visit", id_attribute + int_attribute("portId") + int_attribute("shipId")},
      {"Ship", id_attribute},
      {"Charter", desk_attribute + business_date + id_attribute + int_attribute("shipId") +
                      relation("ship", "Ship", "many-to-one", "this.shipId = Ship.id") +
                      relation("rate", "Rate", "one-to-one", "this.id = Rate.id")},
      {"Rate", desk_attribute + business_date + id_attribute + int_attribute("amount")},
  });
}

// Local mode, so that the counts of queries do not depend on a lease.
class Relationships : public ::testing::TestWithParam<DatabaseAndCache> {
 protected:
  Relationships() {
    Options options = options_for(home.url(), std::get<1>(GetParam()), Mode::local);
    options.managers[0].shards.by_source = {{"A", {home.url()}}, {"B", {away.url()}}};
    options.managers[0].defaults.load_on_startup = false;
    init_databases(model, make_settings(options, *model));
    home.sql(
        "insert into PORT values (1, null, 1), (2, 1, 0), (3, 1, 0); insert into BERTH values (10, 1, 5), (11, 1, 9), "
        "(12, 2, 7);"
        "insert into SHIP values (20), (21); insert into VISIT values (1, 1, 20), (2, 1, 21), (3, 1, 20), (4, 2, 21)");
    for (const TestDatabase* shard : {&home, &away}) {
      const std::string base = shard == &home ? "1" : "2";
      shard->sql(
          "insert into CHARTER values (1, 21, '2020-01-01 00:00:00', '9999-12-01 23:59:00');"
          "insert into RATE values (1, " +
          base + "1, '2020-01-01 00:00:00', '2020-02-01 00:00:00'), (1, " + base +
          "2, '2020-02-01 00:00:00', '9999-12-01 23:59:00')");
    }
    db.emplace(open(options, model));
  }

  // Asks twice, since the second answer takes the cache's short way.
  Lines related(const std::string& owner_class, const std::string& filter, const std::string& name,
                const Arguments& arguments = {}, const std::string& shown = "id") {
    const Rows owner = rows_where(*db, owner_class, filter);
    const auto follow = [&] {
      return show(*model, db->related_rows(owner.list[0], link(owner_class, name), owner.dates, arguments).list,
                  {shown});
    };
    Lines first = follow();
    const std::uint64_t reads = reads_made(*db, [&] { EXPECT_EQ(follow(), first); });
    EXPECT_TRUE(reads == 0 || !caches()) << name;
    return first;
  }
  const Relationship& link(const std::string& owner, const std::string& name) const {
    return model->named(owner).relationship(name);
  }
  static bool caches() { return std::get<1>(GetParam()) != CacheType::none; }

  std::shared_ptr<const Model> model = port_model();
  TestDatabase home{std::get<0>(GetParam())};
  TestDatabase away{std::get<0>(GetParam())};
  std::optional<Database> db;
};
ATTUNE_ON_BOTH_DATABASES_WITH(Relationships, CacheType::partial, CacheType::full, CacheType::none);

TEST_P(Relationships, FollowJoinsOrdersFiltersParametersAndLinks) {
  EXPECT_EQ(related("Port", "id = 1", "berths"), (Lines{"11", "10"}));
  EXPECT_EQ(related("Port", "id = 3", "berths"), Lines{});
  EXPECT_EQ(related("Berth", "id = 12", "port"), Lines{"2"});
  EXPECT_EQ(related("Port", "id = 1", "deepBerths", {{6}}), Lines{"11"});
  EXPECT_THAT(related("Port", "id = 1", "busyBerths"), UnorderedElementsAre("10", "11"));
  EXPECT_EQ(related("Port", "id = 2", "busyBerths"), Lines{});
  EXPECT_EQ(related("Port", "id = 1", "parent"), Lines{});
  EXPECT_THAT(related("Port", "id = 1", "children"), UnorderedElementsAre("2", "3"));
  EXPECT_EQ(related("Port", "id = 1", "ships"), (Lines{"21", "20"}));
  EXPECT_THAT(related("Ship", "id = 21", "ports"), UnorderedElementsAre("1", "2"));
  EXPECT_THAT(error_of<Invalid>([&] { related("Port", "id = 1", "deepBerths"); }),
              HasSubstr("takes 1 arguments, not 0"));
}

TEST_P(Relationships, CarryTheSourceAndTheDateAndCrossDatabases) {
  EXPECT_EQ(related("Charter", "desk = 'A' and businessDate = '2020-01-15'", "rate", {}, "amount"), Lines{"11"});
  EXPECT_EQ(related("Charter", "desk = 'B' and businessDate = '2020-01-15'", "rate", {}, "amount"), Lines{"21"});
  EXPECT_EQ(related("Charter", "desk = 'B' and businessDate = '2020-02-01'", "rate", {}, "amount"), Lines{"22"});
  EXPECT_EQ(related("Charter", "desk = 'B' and businessDate = '2020-02-01'", "ship"), Lines{"21"});
}

TEST_P(Relationships, ADeepFetchMakesOneQueryForEachTableThatIsNotCached) {
  const Relationship& ships = link("Port", "ships");
  const Relationship& berths = link("Port", "berths");
  const Query ports{.mapped = &model->named("Port"), .order = {{expr::attribute(0)}}, .fetch = {{&berths}, {&ships}}};
  Rows rows;
  EXPECT_EQ(reads_made(*db, [&] { rows = db->list_rows(ports); }), 4U);
  EXPECT_EQ(show(*model, rows.fetched_for(rows.list[0], berths).list, {"id"}), (Lines{"11", "10"}));
  EXPECT_EQ(show(*model, rows.fetched_for(rows.list[1], ships).list, {"id"}), Lines{"21"});
  EXPECT_TRUE(rows.fetched_for(rows.list[2], ships).list.empty());
  EXPECT_THAT(error_of<Invalid>([&] { rows.fetched_for(rows.list[0], link("Port", "parent")); }),
              HasSubstr("did not fetch"));

  EXPECT_EQ(reads_made(*db, [&] { db->list_rows(ports); }), caches() ? 0U : 4U);
  EXPECT_EQ(reads_made(*db, [&] { db->related_rows(rows.list[1], berths, {}, {}); }), caches() ? 0U : 1U);
}

TEST_P(Relationships, ADeepFetchGoesToAnyDepthAndSkipsEmptyLevels) {
  const Relationship& children = link("Port", "children");
  const Relationship& berths = link("Port", "berths");
  const Class& port = model->named("Port");
  const Query tree{.mapped = &port,
                   .filter = parse_filter(*model, port, "id = 1"),
                   .fetch = {{&children, {}, {{&berths}, {&children, {}, {{&link("Port", "ships")}}}}}}};
  db->transact([&](Transaction& tx) {
    Rows rows;
    EXPECT_EQ(reads_made(*db, [&] { rows = tx.list_rows(tree); }), 4U);
    const Rows below = rows.fetched_for(rows.list[0], children);
    Lines found;
    for (const Row& child : below.list) {
      std::ranges::copy(show(*model, below.fetched_for(child, berths).list, {"id"}), std::back_inserter(found));
      EXPECT_EQ(reads_made(*db, [&] { tx.related_rows(child, berths, {}, {}); }), 0U);
    }
    EXPECT_EQ(found, Lines{"12"});
  });
}

TEST_P(Relationships, ADeepFetchOverShardsKeepsEachRowsSource) {
  const Class& charter = model->named("Charter");
  const Relationship& rate = link("Charter", "rate");
  const Rows rows =
      db->list_rows({.mapped = &charter, .dates = as_of(at("2020-03-01")), .all_sources = true, .fetch = {{&rate}}});
  Lines found;
  for (const Row& row : rows.list) {
    found.push_back(show(*model, rows.fetched_for(row, rate).list, {"desk", "amount"}).at(0));
  }
  EXPECT_THAT(found, UnorderedElementsAre("A|12", "B|22"));
}

}  // namespace
}  // namespace attune::test
