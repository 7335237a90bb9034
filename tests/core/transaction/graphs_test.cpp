#include "tests/core/transaction/shop.hpp"

namespace attune::test {
namespace {

class Graphs : public ShopTest {
 protected:
  Record line(const std::string& values, const std::vector<int>& marks = {}) const {
    Record record = record_of(db, "Line", values, "marks");
    for (const int id : marks) {
      record.dependents[0].records.push_back(record_of(db, "Mark", "id=" + std::to_string(id)));
    }
    return record;
  }
  void make_sales() {
    transact([&](Transaction& tx) {
      tx.insert_record(
          record_of(db, "Sale", "id=1", "lines", {line("id=12, item=a", {120, 121}), line("id=11, item=b", {110})}));
      tx.insert_record(record_of(db, "Sale", "id=2", "lines", {line("id=21, item=c", {210})}));
    });
  }
  Record detached(int id) { return detach_row(db, find(db, "Sale", id)); }
  void merge(const Record& record) {
    transact([&](Transaction& tx) { tx.merge_record(record); });
  }
  Lines lines() { return listed(db, "Line", "sale place id item"); }
  Lines marks() { return listed(db, "Mark", "line id"); }
};
ATTUNE_ON_BOTH_DATABASES(Graphs);

TEST_P(Graphs, InsertsAndDeletesCascadeAndChildrenGetTheirParentsKeyAndTheirPlace) {
  make_sales();
  EXPECT_EQ(lines(), (Lines{"1|0|12|a", "1|1|11|b", "2|0|21|c"}));
  EXPECT_EQ(marks(), (Lines{"11|110", "12|120", "12|121", "21|210"}));
  transact([](Transaction& tx) {
    insert(tx, "Mark", "id=111, line=11");
    erase(tx, "Sale", 1);
  });
  EXPECT_EQ(lines(), Lines{"2|0|21|c"});
  EXPECT_EQ(marks(), Lines{"21|210"});
  transact([](Transaction& tx) { EXPECT_EQ(tx.remove_rows({.mapped = &tx.model().named("Sale")}), 1); });
  EXPECT_EQ(marks(), Lines{});
}

TEST_P(Graphs, AMergeInsertsUpdatesMovesReordersAndRemovesOrphans) {
  make_sales();
  Record sale = detached(1);
  std::vector<Record>& list = sale.dependents[0].records;
  ASSERT_EQ(list.size(), 2);
  change(sale, "note=new");
  list[1].dependents[0].records.push_back(list[0].dependents[0].records[0]);  // out of the line that goes
  list[0] = detached(2).dependents[0].records[0];                             // from another sale
  std::swap(list[0], list[1]);
  list.push_back(line("id=13, item=a", {130}));  // with the unique value of the line that goes
  merge(sale);
  EXPECT_EQ(listed(db, "Sale", "id note"), (Lines{"1|new", "2|null"}));
  EXPECT_EQ(lines(), (Lines{"1|0|11|b", "1|1|21|c", "1|2|13|a"}));
  EXPECT_EQ(marks().size(), 4);
  EXPECT_EQ(listed(db, "Mark", "id", "line = 11").size(), 2);

  merge(record_of(db, "Sale", "id=1, note=by key"));
  merge(record_of(db, "Sale", "id=3", "lines", {line("id=31")}));
  EXPECT_EQ(listed(db, "Sale", "id note"), (Lines{"1|by key", "2|null", "3|null"}));
  EXPECT_EQ(lines().size(), 4);
}

TEST_P(Graphs, AMergeConflictsIfAnyPartOfTheOriginalHasChanged) {
  make_sales();
  const std::vector<std::pair<const char*, const char*>> cases{
      {"UPDATE sale SET note = 'x' WHERE id = 1", "Sale(id=1) has been changed"},
      {"UPDATE line SET item = 'x' WHERE id = 11", "Line(id=11) has been changed"},
      {"INSERT INTO mark VALUES (122, 12)", "Mark(id=122) has been added"},
      {"DELETE FROM mark WHERE id = 110", "Mark(id=110) has been removed"},
      {"DELETE FROM mark; DELETE FROM line; DELETE FROM sale", "Sale(id=1) has been removed"}};
  for (const auto& [outside, message] : cases) {
    db.clear_cache();
    Record sale = detached(1);
    change(sale, "note=mine");
    stored.sql(outside);
    EXPECT_THAT(error_of<Conflict>([&] { merge(sale); }), HasSubstr(message));
  }
  stored.sql("INSERT INTO stock VALUES (1, 10, 2)");
  EXPECT_THAT(error_of<Conflict>([&] { merge(record_of(db, "Stock", "id=1, amount=3, version=1")); }),
              HasSubstr("has version 2"));
}

TEST_P(Graphs, MergingAListTakesAFewQueriesHoweverLongItIs) {
  const auto sales = [&](int first, int last, const std::string& note) {
    std::vector<Record> records;
    for (int id = first; id < last; ++id) {
      const std::string key = "id=" + std::to_string(id);
      records.push_back(record_of(db, "Sale", key + ", note=" + (id % 2 == 0 ? note : "same"), "lines", {line(key)}));
    }
    return records;
  };
  const Query all{.mapped = &db.model().named("Sale")};
  transact([&](Transaction& tx) { tx.merge_records(all, sales(0, 300, "old")); });
  const std::uint64_t before = reads_of(db);
  transact([&](Transaction& tx) { tx.merge_records(all, sales(100, 400, "new")); });
  EXPECT_LE(reads_of(db) - before, 5);
  EXPECT_EQ(stored.rows("SELECT note, count(*), min(line.id), max(line.id) FROM sale JOIN line ON line.sale = sale.id "
                        "GROUP BY 1 ORDER BY 1"),
            (Lines{"new|150|100|398", "same|150|101|399"}));
  EXPECT_THAT(
      refused<Invalid>([&](Transaction& tx) { tx.merge_records(all, std::vector(2, sales(100, 101, "").front())); }),
      HasSubstr("listed twice"));
}

}  // namespace
}  // namespace attune::test
