// Reads that have no answer waiting: endless text filters, and queries in a transaction.
#include <fmt/core.h>

#include <array>

#include "bench/parts.hpp"
#include "bench/shapes/shop.hpp"

namespace attune::bench {
namespace {

// Each number gives another shape, and not just another value.
std::string text_filter(int number) {
  constexpr std::array<std::string_view, 10> tests{"id = 1",  "id > 2",     "id < 3",      "id <> 4",    "id >= 5",
                                                   "id <= 6", "name = 'a'", "name <> 'b'", "name > 'c'", "name < 'd'"};
  std::string text = fmt::format("id = {}", number % author_count);
  for (int digits = number; digits > 0; digits /= 10) {
    text += fmt::format(" and {}", tests[static_cast<std::size_t>(digits % 10)]);
  }
  return text;
}

void count_memory_for_text_filters(benchmark::UserCounters& counters, Shop& shop) {
  constexpr int filters = 1'000'000;
  Database db = shop.open_database({.cache_bytes = std::size_t{16} << 20U});
  const Class& tag = db.model().named("Tag");
  const double before = bytes_allocated();
  for (int number = 0; number < filters; ++number) {
    benchmark::DoNotOptimize(
        db.list_rows({.mapped = &tag, .filter = parse_filter(db.model(), tag, text_filter(number))}));
    if (number == filters / 10) {
      counters["early"] = bytes_allocated() - before;
    }
  }
  counters["late"] = bytes_allocated() - before;
}

// Each key is read once in its transaction, which would otherwise remember it.
template <class Read>
void time_in_transactions(benchmark::State& state, Shop& shop, const Read& read) {
  Database& db = shop.database(CacheType::partial);
  std::optional<Transaction> transaction;
  cycle_through(state, scattered(author_count, author_count), [&](int id) {
    if (!transaction || id == 0) {
      transaction.reset();
      transaction.emplace(db.begin({.read_only = true}));
    }
    return read(*transaction, id);
  });
}

}  // namespace

void declare_unplanned_reads(const std::shared_ptr<Shop>& shop, std::vector<Line>& lines) {
  using shop::BookFinder;
  declare_counting("text filters", [=](auto& counters) { count_memory_for_text_filters(counters, *shop); });
  lines.push_back({"memory after a million text filters, against a tenth of them", "text filters:late",
                   "text filters:early", Measure::bytes, noise_tolerance});

  declare("transaction/typed", [=](benchmark::State& state) {
    time_in_transactions(state, *shop, [](Transaction& tx, int id) {
      return tx.query<shop::Book>()
          .where(BookFinder::id == id && BookFinder::pages > 5 && BookFinder::author.any(shop::AuthorFinder::id >= 0))
          .order_by(BookFinder::title)
          .list()
          .size();
    });
  });
  declare("transaction/raw", [=](benchmark::State& state) {
    time_in_transactions(state, *shop, [](Transaction& tx, int id) {
      constexpr const char* text =
          "SELECT * FROM book WHERE id = $1 AND pages > $2"
          " AND EXISTS (SELECT 1 FROM author WHERE author.id = author_id AND author.id >= $3) ORDER BY title, id";
      return tx.query_sql({text, {Value(id), Value(5), Value(0)}}).size();
    });
  });
  lines.push_back({"a query with a join in a transaction, against its SQL", "transaction/typed", "transaction/raw"});
}

}  // namespace attune::bench
