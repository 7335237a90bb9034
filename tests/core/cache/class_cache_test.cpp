#include "core/cache/class_cache.hpp"

#include <gtest/gtest.h>

#include "attune/open.hpp"
#include "core/topology/topology.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

// A thread has missed, and begins its fill only after another's has ended. The parameter is the attribute asked by.
class LateFill : public ::testing::TestWithParam<std::size_t> {
 protected:
  void SetUp() override {
    cache.reset_table({.table = cache.tables().front()});
    cache.serve_until(lease_end);
    const auto first = cache.begin_fill(request(), {}, now);
    ASSERT_TRUE(first.leads);
    cache.finish(*first.fill, RowList({detail::make_row((*model)[0], std::vector<Value>{7, 7})}));
  }

  static detail::Request request() {
    const ValueView seven = std::int64_t{7};
    return detail::Request::for_values({&GetParam(), 1}, {&seven, 1});
  }

  const detail::Instant now = detail::coarse_now();
  const detail::Instant lease_end = now + std::chrono::seconds(1);
  std::shared_ptr<const Model> model = model_of({{"Pet", R"(
      <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
      <Attribute name="owner" javaType="int" columnName="OWNER" nullable="false"/>)"}});
  detail::Topology topology{model, make_settings(options_for("sqlite:never-opened.db"), *model)};
  detail::Answers answers;
  detail::ClassCache cache{topology.place((*model)[0], {}), answers};
};
INSTANTIATE_TEST_SUITE_P(By, LateFill, ::testing::Values(0U, 1U),
                         [](const auto& asked) { return asked.param == 0 ? "key" : "owner"; });

TEST_P(LateFill, TakesTheStoredRows) {
  const auto late = cache.begin_fill(request(), {}, now);
  ASSERT_FALSE(late.leads);
  EXPECT_EQ(show(*model, late.fill->wait_until(now).value(), {"owner"}), Lines{"7"});
}

TEST_P(LateFill, ReadsAgainAfterAChange) {
  cache.apply({.table = cache.tables().front()});
  EXPECT_TRUE(cache.begin_fill(request(), {}, now).leads);
}

TEST_P(LateFill, ReadsAgainOnceTheLeaseIsOver) { EXPECT_TRUE(cache.begin_fill(request(), {}, lease_end).leads); }

}  // namespace
}  // namespace attune::test
