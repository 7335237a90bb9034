// The main table: its lines, their targets on PostgreSQL, and the same on SQLite, where only inserting has one.
#include <fmt/core.h>

#include "bench/parts.hpp"

namespace attune::bench {
namespace {

std::vector<Line> all_targets() {
  using enum Measure;
  // Two threads may share one core's units, which this line shows.
  std::vector<Line> targets{{"the map itself, two threads", "map/hot/two", "map/hot", throughput, std::nullopt, 2}};
  for (const std::string cache : {"partial", "full"}) {
    const auto name = [&](std::string_view way, std::string_view keys) {
      return fmt::format("{}/{}/{}", way, cache, keys);
    };
    targets.insert(
        targets.end(),
        {{cache + ": key hit, hot, borrowed", name("borrowed", "hot"), "map/hot", time, 3},
         {cache + ": key hit, hot, borrowed, two threads", name("borrowed", "hot/two"), name("borrowed", "hot"),
          throughput, 1.8, 2},
         {cache + ": key hit, hot, owned", name("owned", "hot"), "map/hot", time, 4},
         {cache + ": key hit, hot, owned, two threads", name("owned", "hot/two"), "map/hot", time, 7},
         {cache + ": key hit, all rows, borrowed", name("borrowed", "all"), "map/all", time, 3},
         {cache + ": key hit, all rows, owned", name("owned", "all"), "map/all", time, 3},
         {cache + ": memory for each row", name("owned", "hot:bytes"), "", bytes, cache == "full" ? 96.0 : 120.0}});
  }
  targets.insert(targets.end(), {{"cached query by customer, hot", "query/hot", "map/hot", time, 8},
                                 {"cached relationship, hot", "relationship/hot", "map/hot", time, 8},
                                 {"bitemporal as-of hit, hot", "as_of/hot", "map/hot", time, 8},
                                 {"full-cache load", "full_load", "raw/copy_out", throughput, 0.7},
                                 {"miss by key", "miss", "raw/select", throughput, 0.9},
                                 {"deep fetch of 10,000 customers, cold", "deep_fetch", "raw/two_queries", time, 1.5},
                                 {"insert of 100,000 rows", "insert", "raw/copy_in", throughput, 0.7},
                                 {"read, change and commit one row", "transaction", "raw/transaction", throughput, 1.2},
                                 {"bitemporal increment", "increment", "raw/transaction", throughput, 0.8},
                                 {"commit to visible elsewhere, median", "visible:median", "raw/select", time, 6},
                                 {"commit to visible elsewhere, p99", "visible:p99", "raw/select", time, 30}});
  return targets;
}

void declare_main_work(const World& world) {
  declare_hits(world);
  declare_reads(world);
  declare_writes(world);
  declare_visibility(world);
}

World whole_world(const Stage& stage) {
  return {.accounts = stage.rows(), .with_plain_accounts = true, .with_other_classes = true};
}

}  // namespace

std::vector<Line> declare_main(Stage& stage) {
  declare_main_work(stage.on_postgres(whole_world(stage)));
  return all_targets();
}

std::vector<Line> declare_sqlite(Stage& stage) {
  declare_main_work(stage.on_sqlite(whole_world(stage)));
  std::vector<Line> lines = all_targets();
  for (Line& line : lines) {
    line.target = line.figure == "insert" ? std::optional(0.4) : std::nullopt;
  }
  return lines;
}

}  // namespace attune::bench
