#include <algorithm>
#include <list>
#include <map>
#include <ranges>

#include "config/data/loading/commit_in_turn.hpp"
#include "config/data/loading/database_load.hpp"
#include "config/data/loading/file_reader.hpp"
#include "config/data/merging/table_merge.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune {
namespace {

using detail::Difference;
using detail::TableMerge;

// One database's part of a merge, as one transaction that rolls back unless it is committed.
class DatabaseMerge {
 public:
  DatabaseMerge(Database& database, std::vector<TableMerge*> tables)
      : transaction_(database.begin({.timeout = {}})), tables_(std::move(tables)) {
    work().make_load();
    work().links().claim(first_placement());
  }

  std::string name() const { return first_placement().database().name(); }

  void write(MergeCounts& counts, FunctionRef<void(std::size_t keys)> wrote) {
    order_tables();
    std::ranges::for_each(tables_, [&](TableMerge* table) { table->compare(work(), counts); });
    // What ends goes first, which frees its unique values, unless other rows may have to stop referring to it.
    const auto end_rows = [&](bool referred_to) {
      for (TableMerge* table : std::views::reverse(tables_)) {
        if (is_referred_to(*table) == referred_to) {
          take(*table, Difference::ended, wrote);
        }
      }
    };
    end_rows(false);
    for (TableMerge* table : tables_) {
      take(*table, Difference::changed, wrote);
      take(*table, Difference::added, wrote);
    }
    end_rows(true);
    wrote(send());
    std::ranges::for_each(tables_, [this](const TableMerge* table) { advance_sequences(table->root()); });
  }

  void commit() { transaction_.commit(); }

 private:
  struct Change {
    TableMerge* table;
    Difference difference;
    Tuple key;
  };

  detail::UnitOfWork& work() const { return transaction_.work(); }
  const detail::Placement& first_placement() const { return tables_.front()->root().placement; }

  // Within one flush, writes are put in an order that the constraints allow. Rows that may refer to each other need
  // that.
  void order_tables() {
    std::vector<TableName> names;
    std::ranges::transform(tables_, std::back_inserter(names),
                           [](const TableMerge* table) { return table->root().tables.front().name; });
    const detail::LoadOrder order = order_by_foreign_keys(work().links().for_reading(first_placement()), names);
    std::vector<TableMerge*> ordered;
    std::ranges::transform(order.tables, std::back_inserter(ordered), [&](std::size_t at) { return tables_[at]; });
    tables_ = std::move(ordered);
    keys_per_flush_ = order.backward.empty() ? keys_per_flush_ : SIZE_MAX;
  }

  bool is_referred_to(const TableMerge& table) const { return &table != tables_.back() || keys_per_flush_ == SIZE_MAX; }

  void take(TableMerge& table, Difference difference, FunctionRef<void(std::size_t keys)> wrote) {
    table.for_each_key(difference, [&](Tuple key) {
      changes_.push_back({&table, difference, std::move(key)});
      if (changes_.size() == keys_per_flush_) {
        wrote(send());
      }
    });
  }

  // All are loaded before any changes, since loading may flush.
  std::size_t send() {
    std::vector<Row> stored;
    detail::ReadAhead ahead(work(), detail::ReadAhead::Classes::all);
    for (const Change& change : changes_) {
      if (change.difference != Difference::added || change.table->root().mapped.is_dated()) {
        ahead.add(stored.emplace_back(change.table->row_with_key(change.key)));
      }
    }
    ahead.run();
    std::ranges::for_each(stored, [this](const Row& key) { load_object(work(), key); });
    for (const Change& change : changes_) {
      change.table->apply(work(), change.difference, change.key);
      has_added_ = has_added_ || change.difference == Difference::added;
    }
    work().flush_and_let_go();
    return std::exchange(changes_, {}).size();
  }

  void advance_sequences(const detail::Storage& root) const {
    for (const Attribute* attribute : root.tables.front().attributes) {
      if (has_added_) {
        advance_sequence(work().links().for_writing(root.placement), root.placement, root.tables.front().name,
                         *attribute);
      }
    }
  }

  Transaction transaction_;
  std::vector<TableMerge*> tables_;  // parents first, once they are ordered
  std::vector<Change> changes_;
  std::size_t keys_per_flush_ = 10'000;
  bool has_added_ = false;
};

class FileMerge {
 public:
  FileMerge(Database& database, const LoadOptions& options, std::optional<Timestamp> business_date)
      : database_(database), reader_(database.engine(), options), store_(database.model()), date_(business_date) {}

  MergeCounts run(const std::vector<DataFile>& files) {
    reader_.read(
        files,
        [this](const DataFile& file, detail::DataRow& row) {
          const Value source = source_of_row(file, row);
          stamp_source(row, source);
          table_for(*reader_.headed().back(), source).add(file, row);
        },
        [this](const DataFile& file) { cover_headed(file); });
    // By name, so that two merges take their databases' locks in the same order.
    std::map<std::pair<std::string, const ConnectionSource*>, std::vector<TableMerge*>> by_database;
    for (auto& [number, table] : tables_) {
      const ConnectionSource& database = table.root().placement.database();
      by_database[{database.name(), &database}].push_back(&table);
    }
    MergeCounts counts;
    std::uint64_t written = 0;
    std::list<DatabaseMerge> merges;
    for (auto& [database, tables] : by_database) {
      merges.emplace_back(database_, std::move(tables)).write(counts, [&](std::size_t keys) {
        reader_.report_written(written += keys);
      });
    }
    detail::commit_in_turn(merges);
    return counts;
  }

 private:
  TableMerge& table_for(const Class& mapped, const Value& source) {
    const detail::Storage& root =
        *database_.state().storages.of(database_.engine().topology().place(mapped, source)).root;
    TableMerge& table = tables_.try_emplace(root.number, root, store_, date_).first->second;
    table.cover(mapped, source);
    return table;
  }

  // A header without rows stands for an empty table.
  void cover_headed(const DataFile& file) {
    for (const Class* mapped : reader_.headed()) {
      if (!mapped->source || !file.source.is_null()) {
        table_for(*mapped, detail::source_value(*mapped, file.source));
      }
    }
  }

  Database& database_;
  detail::FileReader reader_;
  detail::MergeStore store_;
  std::optional<Timestamp> date_;
  std::map<std::uint32_t, TableMerge> tables_;
};

}  // namespace

MergeCounts merge_data(Database& database, const std::vector<DataFile>& files, const LoadOptions& options,
                       std::optional<Timestamp> business_date) {
  return FileMerge(database, options, business_date).run(files);
}

}  // namespace attune
