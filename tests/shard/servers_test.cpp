// Three shards that share nothing: separate PostgreSQL servers, or separate SQLite files.
#include <fmt/core.h>

#include <array>
#include <atomic>
#include <thread>

#include "attune/init.hpp"
#include "attune/open.hpp"
#include "attune/shard_router.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"
#include "tests/support/postgres_cluster.hpp"

namespace attune::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

class SeparateShards : public OnBothDatabases {
 protected:
  static constexpr std::size_t shard_count = 3;

  SeparateShards() {
    ShardOptions shards{.pool = {.connect_timeout = 10s}};
    for (std::size_t shard = 0; shard < shard_count; ++shard) {
      if (GetParam() == Dialect::postgres) {
        servers.push_back(std::make_unique<PostgresCluster>());
      }
      urls.push_back(servers.empty() ? "sqlite:" + folder.write(fmt::format("{}/shard.db", shard), "").string()
                                     : servers.back()->url());
      shards.by_source[std::to_string(shard)] = {urls.back()};
    }
    router = std::make_shared<ShardRouter>(shards);
    options.managers.push_back({.router = router});
    db.emplace(init_and_open(options, model));
  }

  void insert(Transaction& transaction, std::size_t desk, std::int64_t id) const {
    Record record{.mapped = &trade, .values = {id, id}};
    record.values[*trade.source] = static_cast<std::int64_t>(desk);
    transaction.insert_record(record);
  }
  void insert(std::size_t desk, std::int64_t id) {
    db->transact([&](Transaction& transaction) { insert(transaction, desk, id); });
  }

  Query everywhere() const { return {.mapped = &trade, .all_sources = true, .bypass_cache = true}; }

  std::int64_t stored_in(std::size_t shard) const {
    std::int64_t count = 0;
    connect(urls[shard], {.timeout = 60s})->query({"SELECT 1 FROM TRADE"}, [&](const ResultRow&) { ++count; });
    return count;
  }

  TempFolder folder;
  std::vector<std::unique_ptr<PostgresCluster>> servers;
  std::vector<std::string> urls;
  std::shared_ptr<const Model> model =
      model_of({{"Trade",
                 "<SourceAttribute name='desk' javaType='int'/>"
                 "<Attribute name='id' javaType='long' columnName='ID' primaryKey='true'/>"}});
  const Class& trade = model->named("Trade");
  std::shared_ptr<ShardRouter> router;
  Options options;
  std::optional<Database> db;
};
ATTUNE_ON_BOTH_DATABASES(SeparateShards);

TEST_P(SeparateShards, ResultsMergeAndATransactionWritesToOneDatabaseOnly) {
  const Expr id = expr::attribute(trade.attribute("id").index);
  for (const auto& [desk, key] :
       std::vector<std::pair<std::size_t, int>>{{0, 1}, {0, 4}, {0, 5}, {1, 2}, {2, 3}, {2, 9}}) {
    insert(desk, key);
  }
  Query page = everywhere();
  page.order = {{id, true}};
  page.offset = 2;
  page.limit = 3;
  EXPECT_THAT(show(*model, db->list_rows(page).list, {"desk", "id"}), ElementsAre("0|4", "2|3", "1|2"));
  EXPECT_EQ(db->count_rows(everywhere()), 6);
  EXPECT_TRUE(
      same(db->project({.from = everywhere(), .columns = {expr::apply(Op::average, {id})}}).at(0).at(0), Value(4)));
  EXPECT_EQ(rows_where(*db, "Trade", "desk in (1, 2)").list.size(), 3);
  EXPECT_THROW(rows_where(*db, "Trade", "id = 1"), Invalid);
  EXPECT_THROW(rows_where(*db, "Trade", "desk = 3"), Invalid);

  const auto write_to_two = [&](Transaction& transaction) {
    insert(transaction, 0, 100);
    insert(transaction, 1, 100);
  };
  EXPECT_THAT(error_of<Invalid>([&] { db->transact(write_to_two); }), HasSubstr("one database"));
  EXPECT_EQ(db->count_rows(everywhere()), 6);

  const Query second_trades{.mapped = &trade, .filter = expr::equal(id->index, 2), .all_sources = true};
  const auto desks = [&] { return show(*model, db->list_rows(second_trades).list, {"desk"}); };
  EXPECT_THAT(once_cached(*db, desks), testing::ElementsAre("1"));
  router->add("3", {.url = urls[1], .schema = "late"});
  init_databases(model, make_settings(options, *model));
  insert(3, 2);
  EXPECT_THAT(desks(), testing::UnorderedElementsAre("1", "3"));
}

TEST_P(SeparateShards, OneThatDiesUnderLoadFailsByNameWhileTheOthersGoOnAndThenRecovers) {
  struct Tally {
    std::atomic<std::int64_t> committed = 0;
    std::atomic<std::int64_t> in_doubt = 0;
    std::atomic<std::int64_t> failed = 0;
  };
  constexpr std::size_t victim = 1;
  std::array<Tally, shard_count> tallies;
  std::vector<std::jthread> writers;
  writers.reserve(shard_count);
  for (std::size_t shard = 0; shard < shard_count; ++shard) {
    writers.emplace_back([&, shard](const std::stop_token& stop) {
      for (std::int64_t id = 0; !stop.stop_requested(); ++id, std::this_thread::sleep_for(5ms)) {
        try {
          insert(shard, id);
          ++tallies[shard].committed;
        } catch (const InDoubt&) {
          ++tallies[shard].in_doubt;
        } catch (const Error&) {
          ++tallies[shard].failed;
        }
      }
    });
  }
  const auto goes_on = [&](std::size_t shard) {
    const std::int64_t before = tallies[shard].committed;
    return eventually([&] { return tallies[shard].committed >= before + 10; });
  };
  ASSERT_TRUE(goes_on(victim));

  if (servers.empty()) {
    std::filesystem::rename(folder.path() / "1", folder.path() / "away");
  } else {
    servers[victim]->kill();
  }
  EXPECT_TRUE(eventually([&] { return tallies[victim].failed > 0; }));
  EXPECT_THAT(error_of<Unavailable>([&] { db->count_rows(everywhere()); }), HasSubstr(urls[victim]));
  EXPECT_TRUE(goes_on(0) && goes_on(2));
  EXPECT_GT(rows_where(*db, "Trade", "desk in (0, 2)").list.size(), 0);

  if (servers.empty()) {
    std::filesystem::rename(folder.path() / "away", folder.path() / "1");
  } else {
    servers[victim]->start();
  }
  EXPECT_TRUE(goes_on(victim));
  writers.clear();
  for (std::size_t shard = 0; shard < shard_count; ++shard) {
    const Tally& tally = tallies[shard];
    EXPECT_GE(stored_in(shard), tally.committed);
    EXPECT_LE(stored_in(shard), tally.committed + tally.in_doubt);
    EXPECT_TRUE(shard == victim || tally.failed + tally.in_doubt == 0);
  }
}

TEST(ShardInMemory, IsCachedAndFollowedLikeAFile) {
  const auto model = model_of({{"Note", "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>"}});
  const auto router = std::make_shared<ShardRouter>(ShardOptions{.unsharded = {"sqlite::memory:"}});
  Database db = init_and_open({.managers = {{.router = router}}, .lease = 300ms}, model);
  EXPECT_TRUE(eventually([&] { return rows_where(db, "Note").list.empty() && db.stats().hits > 0; }));
  router->route({}).database->acquire()->execute({"INSERT INTO NOTE VALUES (1)"});
  EXPECT_TRUE(eventually([&] { return rows_where(db, "Note").list.size() == 1; }));
}

}  // namespace
}  // namespace attune::test
