#include <filesystem>
#include <latch>
#include <optional>
#include <thread>

#include "attune/attune.hpp"
#include "core/threads/task_pool.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

class ManyShards : public testing::Test {
 protected:
  static constexpr int shards = 120;

  ManyShards() {
    Options options{.managers = {{.shards = {.pool = {.create = true}}}}};
    for (int shard = 0; shard < shards; ++shard) {
      options.managers.front().shards.by_source[std::to_string(shard)] = {url_of(shard)};
    }
    db_ = init_and_open(options, model_of({{"Pin", R"(<SourceAttribute name="shard" javaType="int"/>
        <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>)"}}));
  }

  std::string url_of(int shard) const { return "sqlite:" + (folder_.path() / std::to_string(shard)).string(); }
  std::size_t count() { return db_->count_rows({.mapped = &db_->model().named("Pin"), .all_sources = true}); }
  void close() { db_.reset(); }

 private:
  TempFolder folder_;
  std::optional<Database> db_;
};

TEST_F(ManyShards, AreFollowedAndAskedByABoundedNumberOfThreads) {
  EXPECT_EQ(count(), 0U);
  for (int shard = 0; shard < shards; ++shard) {
    connect(url_of(shard))->execute_script("INSERT INTO PIN VALUES (1)");
  }
  EXPECT_TRUE(eventually([&] { return count() == shards; }));
  EXPECT_LT(std::ranges::distance(std::filesystem::directory_iterator("/proc/self/task")), 56);
}

// The first shard's cache pays for the count, and any other's feed can end it.
TEST_F(ManyShards, CloseWhileTheirFeedsEndAnAnswerThatTheyShare) {
  std::vector<std::unique_ptr<Connection>> writers;
  for (int shard = 0; shard < shards; ++shard) {
    writers.push_back(connect(url_of(shard)));
    writers.back()->execute_script("PRAGMA synchronous = OFF");
  }
  EXPECT_EQ(count(), 0U);
  EXPECT_EQ(count(), 0U);
  const std::jthread writing([&] {
    for (const auto& writer : writers) {
      writer->execute_script("INSERT INTO PIN VALUES (1)");
    }
  });
  close();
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
