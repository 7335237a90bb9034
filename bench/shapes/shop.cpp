#include "bench/shapes/shop.hpp"

#include <fmt/core.h>

#include "bench/hit_timing.hpp"
#include "bench/parts.hpp"

namespace attune::bench {

std::string handle_of(int number) { return fmt::format("reader{}@example.org", number); }

Options Shop::options_for(const ClassOptions& options) const {
  const Shard file{"sqlite:" + (folder_.path() / "shop.db").string()};
  return {.managers = {{.shards = {.unsharded = file, .by_source = {{"north", file}}}, .defaults = options}}};
}

void Shop::fill() {
  const Options options = options_for({});
  init(options, shop::model());
  const auto numbers = [](int limit) {
    return fmt::format("(WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n LIMIT {}) SELECT i FROM n)",
                       limit);
  };
  connect(options.managers[0].shards.unsharded.url)
      ->execute_script(fmt::format(R"(
    INSERT INTO author (id, handle) SELECT i, 'reader' || i || '@example.org' FROM {0};
    INSERT INTO publisher (code, founded) SELECT handle, 1900 + id % 100 FROM author;
    INSERT INTO stock (id, copies) SELECT i, i % 7 FROM {0};
    INSERT INTO tag (id, name) SELECT i, 'tag ' || i FROM {0};
    INSERT INTO book (id, author_id, title, genre, price, pages, in_print, added)
      SELECT i, i / {2}, 'title ' || i, CASE i % 2 WHEN 0 THEN 'crime' ELSE 'history' END, i % 50, 100 + i % 400,
        i % 3 > 0, datetime('2020-01-01', (i % 300) || ' days') FROM {1};
    INSERT INTO book_tag (book_id, tag_id) SELECT id, id FROM author UNION SELECT id, id / 2 FROM author;
    INSERT INTO contract (id, rate, from_z, thru_z) SELECT i, 0.1, periods.* FROM {0}, {3} periods;
    INSERT INTO payment (id, contract_id, from_z, thru_z) SELECT i, i / {2}, periods.* FROM {1}, {3} periods;
    ANALYZE)",
                                   numbers(author_count), numbers(author_count * books_per_author), books_per_author,
                                   "(VALUES ('2020-01-01 00:00:00', '2020-01-10 00:00:00'),"
                                   " ('2020-01-10 00:00:00', '9999-12-01 23:59:00'))"));
}

Database Shop::open_database(const ClassOptions& options) {
  std::call_once(filled_, [this] { fill(); });
  return open(options_for(options), shop::model());
}

Database& Shop::database(CacheType cache) {
  const std::lock_guard lock(mutex_);
  if (!db_ || cache != cache_) {
    db_.emplace(open_database({.cache = cache}));
    cache_ = cache;
  }
  return *db_;
}

std::vector<Line> declare_shapes(Stage& stage) {
  const auto shop = std::make_shared<Shop>();
  const auto map = std::make_shared<const BareMap>(stage.rows());
  const auto look_up = [map, keys = scattered(hot_count, stage.rows())](benchmark::State& state) {
    cycle_through(state, keys, [&](int id) { return map->rows.find(id)->second->balance; });
  };
  declare("map", look_up);
  declare("map/two", look_up)->Threads(2);
  std::vector<Line> lines{{"the map itself, two threads", "map/two", "map", Measure::throughput, std::nullopt, 2}};
  for (const CacheType cache : {CacheType::partial, CacheType::full}) {
    declare_named_shapes(shop, cache, lines);
    declare_random_shapes(shop, cache, lines);
  }
  declare_unplanned_reads(shop, lines);
  declare_changes(shop, lines);
  return lines;
}

}  // namespace attune::bench
