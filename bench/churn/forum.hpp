// A link-sharing site's database, whose tables are written while they are read.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "attune/attune.hpp"
#include "bench/harness/verdict.hpp"
#include "bench/world.hpp"
#include "forum_model.hpp"

namespace attune::bench {

inline constexpr int member_count = 20'000;
inline constexpr int story_count = 200'000;  // each at first with ten times its key as its score
inline constexpr int remarked_stories = 40'000;
inline constexpr int long_history_key = 1;  // of a Rank with as many versions as there are stories
inline constexpr int short_history_key = 2;

struct Forum {
  const World* world;
  CacheType cache;

  static void fill(const World& world);
  Database open_database() const;
  std::string benchmark_name(const std::string& work) const;
  std::string line_name(const std::string& work) const;
};

void add_view(Database& db, int story);
// Returns once the feed has applied the statement.
void write_outside(const Forum& forum, Database& db, const std::string& statement);

// Each adds its lines.
void declare_spared_reads(const Forum& forum, std::vector<Line>& lines);
void declare_reads_after_writes(const Forum& forum, std::vector<Line>& lines);
void declare_transfers(const Forum& forum, std::vector<Line>& lines);
void declare_new_queries(const Forum& forum, std::vector<Line>& lines);
void declare_request_mix(const World& world, std::vector<Line>& lines);

}  // namespace attune::bench
