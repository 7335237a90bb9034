// A book shop's database, with each kind of key and relationship. A hit does not depend on the database, so it is
// SQLite.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "attune/attune.hpp"
#include "bench/harness/verdict.hpp"
#include "bookshop_model.hpp"
#include "tests/support/files.hpp"

namespace attune::bench {

// There are as many publishers, stocks and contracts.
inline constexpr int author_count = 2000;
inline constexpr int books_per_author = 10;

std::string handle_of(int number);  // of an author, and the code of a publisher

// Is filled on first use, and keeps only the latest Database, whose feed takes time. Threads may share it.
class Shop {
 public:
  Database& database(CacheType cache);
  Database open_database(const ClassOptions& options);

 private:
  Options options_for(const ClassOptions& options) const;
  void fill();

  std::mutex mutex_;
  std::once_flag filled_;
  test::TempFolder folder_;
  std::optional<Database> db_;
  CacheType cache_ = CacheType::none;
};

inline std::string name_of(CacheType cache) { return cache == CacheType::full ? "full" : "partial"; }

// Each adds its lines. The baseline "map" is declared.
void declare_named_shapes(const std::shared_ptr<Shop>& shop, CacheType cache, std::vector<Line>& lines);
void declare_random_shapes(const std::shared_ptr<Shop>& shop, CacheType cache, std::vector<Line>& lines);
void declare_changes(const std::shared_ptr<Shop>& shop, std::vector<Line>& lines);
void declare_unplanned_reads(const std::shared_ptr<Shop>& shop, std::vector<Line>& lines);

}  // namespace attune::bench
