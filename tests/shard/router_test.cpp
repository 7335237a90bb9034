#include <set>

#include "attune/shard_router.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {
namespace {

using testing::HasSubstr;

// Routing connects to nothing, so the schema can stand for the shard.
Shard shard_called(const std::string& name) { return {.url = "sqlite:unopened.db", .schema = name}; }

TEST(Routing, LooksInTheMapThenTheRangesThenTheBuckets) {
  ShardRouter router({.unsharded = shard_called("plain"),
                      .by_source = {{"NYC", shard_called("nyc")}, {"0", shard_called("zero")}},
                      .ranges = {{0, 99, shard_called("low")}, {100, INT64_MAX, shard_called("high")}},
                      .buckets = {shard_called("b0"), shard_called("b1"), shard_called("b2")}});
  for (const auto& [source, schema] :
       std::vector<std::pair<Value, std::string>>{{Value(), "plain"},
                                                  {std::string("NYC"), "nyc"},
                                                  {0, "zero"},
                                                  {99, "low"},
                                                  {100, "high"},
                                                  {-1, "b" + std::to_string(bucket_of(-1, 3))}}) {
    EXPECT_EQ(router.route(source).schema, schema);
  }
  for (const Type type : {Type::int32, Type::string}) {
    std::set<std::string> reached;
    for (const Value& source : router.sources(type)) {
      reached.insert(router.route(convert(source, type)).schema);
    }
    EXPECT_EQ(reached.size(), type == Type::string ? 7 : 6);
  }
}

TEST(Routing, TheHashIsTheDocumentedOneAndSpreadsEvenly) {
  constexpr std::uint64_t fnv_of_a = 0xaf63dc4c8601ec8cU;  // from FNV's own test vectors
  EXPECT_EQ(bucket_of(std::string("a"), 1000), (fnv_of_a ^ fnv_of_a >> 32U) % 1000);
  EXPECT_EQ(bucket_of(42, 1000), bucket_of(std::string("42"), 1000));
  std::vector<int> counts(8);
  for (int source = 0; source < 8000; ++source) {
    ++counts[bucket_of(source * 16, counts.size())];
  }
  EXPECT_THAT(counts, testing::Each(testing::AllOf(testing::Gt(850), testing::Lt(1150))));
}

TEST(Routing, AShardCanBeAddedButNoSourceMoved) {
  ShardRouter router({.by_source = {{"NYC", shard_called("nyc")}}, .ranges = {{0, 9, shard_called("low")}}});
  EXPECT_THAT(error_of<Invalid>([&] { router.route(std::string("LDN")); }),
              HasSubstr("'LDN': there are shards for NYC"));
  EXPECT_THROW(router.route({}), Invalid);
  router.add("LDN", shard_called("ldn"));
  router.add("LDN", shard_called("ldn"));
  router.add({10, 19, shard_called("teens")});
  EXPECT_EQ(router.route(std::string("LDN")).schema, "ldn");
  EXPECT_EQ(router.route(19).schema, "teens");
  EXPECT_THROW(router.add("NYC", shard_called("other")), Invalid);
  EXPECT_THROW(router.add("5", shard_called("other")), Invalid);
  EXPECT_THROW(router.add({-5, 0, shard_called("other")}), Invalid);
  EXPECT_THROW(router.add({30, 20, shard_called("other")}), Invalid);
  EXPECT_THROW(ShardRouter({.buckets = {shard_called("b")}}).add({0, 1, shard_called("other")}), Invalid);
}

}  // namespace
}  // namespace attune::test
