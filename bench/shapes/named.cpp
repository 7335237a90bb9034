// One warm read of each kind, written as an application would.
#include <absl/container/flat_hash_map.h>

#include <array>
#include <numeric>

#include "bench/hit_timing.hpp"
#include "bench/shapes/shop.hpp"
#include "bench/world.hpp"

namespace attune::bench {
namespace {

using shop::Author;
using shop::AuthorFinder;
using shop::Book;
using shop::BookFinder;
using shop::Contract;

class NamedShapes {
 public:
  NamedShapes(std::shared_ptr<Shop> shop, CacheType cache, std::vector<Line>& lines)
      : shop_(std::move(shop)), cache_(cache), lines_(lines) {}

  // `read` is given the Database and a number below author_count.
  template <class Read>
  void add(const std::string& work, double target, const Read& read, const std::string& baseline = "map") {
    add_prepared(work, target, baseline, [read](Database& db) { return [&db, read](int id) { return read(db, id); }; });
  }

  // `read` is given the Database and an object, which has been read with these dates.
  template <class Owner, class Read, class... Dates>
  void add_from(const std::string& work, const Read& read, const Dates&... dates) {
    constexpr double target = 10;
    add_prepared(work, target, "map", [=](Database& db) {
      std::vector<Owner> owners;
      owners.reserve(author_count);
      for (int id = 0; id < author_count; ++id) {
        owners.push_back(db.get<Owner>(id, dates...));
      }
      return [&db, read, owners = std::move(owners)](int id) { return read(db, owners[static_cast<std::size_t>(id)]); };
    });
  }

 private:
  template <class Prepare>
  void add_prepared(const std::string& work, double target, const std::string& baseline, const Prepare& prepare) {
    const std::string name = name_of(cache_) + "/" + work;
    const auto body = [shop = shop_, cache = cache_, prepare](benchmark::State& state) {
      Database& db = shop->database(cache);
      time_hits(state, db, scattered(hot_count, author_count), prepare(db));
    };
    declare(name, body);
    declare(name + "/two", body)->Threads(2);
    const std::string title = name_of(cache_) + ": " + work;
    lines_.push_back({title, name, baseline, Measure::time, target});
    lines_.push_back({title + ", two threads", name + "/two", name, Measure::throughput, 1.8, 2});
  }

  std::shared_ptr<Shop> shop_;
  CacheType cache_;
  std::vector<Line>& lines_;
};

const std::string& handle(int number) {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> made(author_count);
    for (int each = 0; std::string & text : made) {
      text = handle_of(each++);
    }
    return made;
  }();
  return all[static_cast<std::size_t>(number)];
}

void declare_text_map(const std::string& name) {
  declare(name, [](benchmark::State& state) {
    const BareMap by_number(author_count);
    absl::flat_hash_map<std::string, const BareAccount*> rows;
    for (const auto& [number, row] : by_number.rows) {
      rows[handle(number)] = row;
    }
    cycle_through(state, scattered(hot_count, author_count),
                  [&](int id) { return rows.find(handle(id))->second->balance; });
  });
}

void add_keys(NamedShapes& shapes, const std::string& text_map) {
  shapes.add("a key of two parts", 8,
             [](Database& db, int id) { return db.find<shop::BookTag>(id, id / 2)->tag_id(); });
  shapes.add("a key in a shard", 8,
             [](Database& db, int id) { return db.find<shop::Stock>(source("north"), id)->copies(); });
  shapes.add("an absent key", 8, [](Database& db, int id) { return db.find<Author>(author_count + id).has_value(); });
  shapes.add(
      "a text key", 2, [](Database& db, int id) { return db.find<shop::Publisher>(handle(id))->founded(); }, text_map);
  shapes.add(
      "a unique index on text", 2,
      [](Database& db, int id) { return db.find(AuthorFinder::by_handle, handle(id))->id(); }, text_map);
}

void add_relationships(NamedShapes& shapes) {
  shapes.add_from<Book>("a to-one relationship", [](Database& db, const Book& book) { return book.author(db)->id(); });
  shapes.add_from<Author>("an ordered relationship",
                          [](Database& db, const Author& by) { return by.books(db).size(); });
  shapes.add_from<Author>("a filtered relationship",
                          [](Database& db, const Author& by) { return by.books_in_print(db).size(); });
  shapes.add_from<Author>("a relationship with a parameter",
                          [](Database& db, const Author& by) { return by.books_over(db, 20.0).size(); });
  shapes.add_from<Book>("a many-to-many relationship",
                        [](Database& db, const Book& book) { return book.tags(db).size(); });
  shapes.add_from<Contract>(
      "a dated relationship", [](Database& db, const Contract& contract) { return contract.payments(db).size(); },
      as_of(mid_january));
}

void add_queries(NamedShapes& shapes) {
  const auto by_author = [](Database& db, int id) { return db.query<Book>().where(BookFinder::author_id == id); };
  shapes.add("three conditions, an order and a limit", 25, [](Database& db, int id) {
    return db.query<Book>()
        .where(BookFinder::author_id == id && BookFinder::genre == "crime" && BookFinder::price > 5.0)
        .order_by(BookFinder::pages.desc())
        .limit(3)
        .list()
        .size();
  });
  shapes.add("a count", 25, [=](Database& db, int id) { return by_author(db, id).count(); });
  shapes.add("an aggregate", 25,
             [=](Database& db, int id) { return *by_author(db, id).select(BookFinder::price.sum()).one(); });
  shapes.add("a query at a date", 25, [](Database& db, int id) {
    return db.query<shop::Payment>(as_of(mid_january)).where(shop::PaymentFinder::contract_id == id).list().size();
  });
  shapes.add("ten keys by in", 60, [](Database& db, int id) {
    std::array<int, 10> ids{};
    std::iota(ids.begin(), ids.end(), id);
    return db.query<Book>().where(BookFinder::id.in(ids)).list().size();
  });
  shapes.add("a deep fetch", 40, [=](Database& db, int id) {
    return by_author(db, id).fetch(BookFinder::author, BookFinder::tags).list().size();
  });
}

}  // namespace

void declare_named_shapes(const std::shared_ptr<Shop>& shop, CacheType cache, std::vector<Line>& lines) {
  NamedShapes shapes(shop, cache, lines);
  const std::string text_map = name_of(cache) + "/text map";
  declare_text_map(text_map);
  add_keys(shapes, text_map);
  add_relationships(shapes);
  add_queries(shapes);
}

}  // namespace attune::bench
