#include <filesystem>
#include <latch>

#include "attune/attune.hpp"
#include "core/threads/task_pool.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

TEST(ManyShards, AreFollowedAndAskedByABoundedNumberOfThreads) {
  constexpr int shards = 120;
  const TempFolder folder;
  Options options{.managers = {{.shards = {.pool = {.create = true}}}}};
  for (int shard = 0; shard < shards; ++shard) {
    options.managers.front().shards.by_source[std::to_string(shard)] = {
        "sqlite:" + (folder.path() / std::to_string(shard)).string()};
  }
  Database db = init_and_open(options, model_of({{"Pin", R"(<SourceAttribute name="shard" javaType="int"/>
      <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>)"}}));
  const auto count = [&] { return db.count_rows({.mapped = &db.model().named("Pin"), .all_sources = true}); };
  EXPECT_EQ(count(), 0U);
  for (const auto& [source, shard] : options.managers.front().shards.by_source) {
    connect(shard.url)->execute_script("INSERT INTO PIN VALUES (1)");
  }
  EXPECT_TRUE(eventually([&] { return count() == shards; }));
  EXPECT_LT(std::ranges::distance(std::filesystem::directory_iterator("/proc/self/task")), 56);
}

TEST(TaskPools, GoOnPastTasksThatHangAndThrowTheFirstFailureOfASharedCall) {
  std::latch released(1);
  std::atomic<int> hanging = 0;
  std::atomic<int> done = 0;
  detail::TaskPool tasks(1, 4);
  for (int task = 0; task < 6; ++task) {
    tasks.run(
        [&] {
          ++hanging;
          released.wait();
          ++done;
        },
        detail::TaskPool::Kind::may_hang);
  }
  EXPECT_TRUE(eventually([&] { return hanging == 2; }));
  tasks.run_at(std::chrono::steady_clock::now() + std::chrono::hours(1), [&] { done += 100; });
  tasks.run([&] { ++done; });
  EXPECT_TRUE(eventually([&] { return done == 1; }));
  EXPECT_EQ(error_of<Invalid>([&] {
              tasks.share_out(50, [](std::size_t at) {
                if (at == 7) {
                  throw Invalid("seven");
                }
              });
            }),
            "seven");
  EXPECT_EQ(hanging, 2);
  released.count_down();
  EXPECT_TRUE(eventually([&] { return done == 7; }));
}

}  // namespace
}  // namespace attune::test
