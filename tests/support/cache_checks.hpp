// Telling whether a read came from the cache.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "attune/database.hpp"

namespace attune::test {

using Lines = std::vector<std::string>;

// What `read` gave, or nothing if it asked the database.
std::optional<Lines> if_cached(Database& db, const std::function<Lines()>& read);
// What `read` gives once the cache answers it.
Lines once_cached(Database& db, const std::function<Lines()>& read);
// True once the cache answers `read` with `wanted`.
[[nodiscard]] bool comes_to_cache(Database& db, const std::function<Lines()>& read, const Lines& wanted);
std::uint64_t reads_made(Database& db, const std::function<void()>& action);

using DatabaseAndCache = std::tuple<Dialect, CacheType>;
std::string database_and_cache_label(const ::testing::TestParamInfo<DatabaseAndCache>& info);

}  // namespace attune::test

#define ATTUNE_ON_BOTH_DATABASES_WITH(suite, ...)                                                   \
  INSTANTIATE_TEST_SUITE_P(                                                                         \
      On, suite,                                                                                    \
      ::testing::Combine(::testing::Values(::attune::Dialect::sqlite, ::attune::Dialect::postgres), \
                         ::testing::Values(__VA_ARGS__)),                                           \
      ::attune::test::database_and_cache_label)
