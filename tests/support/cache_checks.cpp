#include "tests/support/cache_checks.hpp"

#include <array>

#include "tests/support/expect.hpp"

namespace attune::test {

std::uint64_t reads_made(Database& db, const std::function<void()>& action) {
  const std::uint64_t before = db.stats().database_reads;
  action();
  return db.stats().database_reads - before;
}

std::optional<Lines> if_cached(Database& db, const std::function<Lines()>& read) {
  const std::uint64_t hits = db.stats().hits;
  Lines lines;
  const bool asked = reads_made(db, [&] { lines = read(); }) != 0;
  return !asked && db.stats().hits > hits ? std::optional(lines) : std::nullopt;
}

Lines once_cached(Database& db, const std::function<Lines()>& read) {
  std::optional<Lines> lines;
  EXPECT_TRUE(eventually([&] { return (lines = if_cached(db, read)).has_value(); })) << "the cache never answered";
  return lines.value_or(Lines());
}

bool comes_to_cache(Database& db, const std::function<Lines()>& read, const Lines& wanted) {
  return eventually([&] { return if_cached(db, read) == wanted; }, std::chrono::seconds(30));
}

std::string database_and_cache_label(const ::testing::TestParamInfo<DatabaseAndCache>& info) {
  constexpr std::array caches{"partial", "full", "none"};
  return std::string(std::get<0>(info.param) == Dialect::sqlite ? "sqlite_" : "postgres_") +
         caches.at(static_cast<std::size_t>(std::get<1>(info.param)));
}

}  // namespace attune::test
