// Makes one table equal to the rows that the files give for it.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <vector>

#include "attune/data_files.hpp"
#include "config/data/merging/merge_store.hpp"
#include "config/data/reading/read_data.hpp"
#include "core/temporal/timeline.hpp"
#include "core/transaction/flush/storage.hpp"
#include "core/value/value_order.hpp"

namespace attune::detail {

class TableMerge {
 public:
  // `root` is the storage of the class that has the table.
  TableMerge(const Storage& root, MergeStore& store, std::optional<Timestamp> business_date);

  const Storage& root() const { return root_; }

  // These throw Invalid for what cannot be merged.
  void cover(const Class& mapped,
             const Value& source);  // a stored row of this class and source ends unless a file has it
  void add(const DataFile& file, const DataRow& row);

  void compare(UnitOfWork& work, MergeCounts& counts);
  void for_each_key(Difference difference, FunctionRef<void(Tuple)> visit);
  Row row_with_key(const Tuple& key) const;
  // The key's object has been loaded, unless it is undated and added.
  void apply(UnitOfWork& work, Difference difference, const Tuple& key);

 private:
  Value held_value(const DataRow& row, std::size_t position) const;
  Period period_in(const GivenRow& row) const;
  bool takes_periods() const { return gives_periods_.value_or(root_.mapped.business_axis() != nullptr && !date_); }
  AsOf edit_dates() const;
  Query stored_rows(const Class& mapped) const;
  void compare_key(std::span<const Row> stored, MergeCounts& counts);
  std::vector<NewValue> changes_to(const Row& stored, const GivenRow& given) const;
  Record record_of(const GivenRow& given) const;
  void reset_periods(UnitOfWork& work, const Tuple& key, std::span<const GivenRow> given) const;

  const Storage& root_;
  MergeStore& store_;
  std::optional<Timestamp> date_;
  std::vector<const Class*> covered_;  // none is a subclass of another
  std::set<Value, ValueOrder> sources_;
  std::optional<bool> gives_periods_;  // of business time; all rows do, or none
  std::uint64_t given_rows_ = 0;
};

}  // namespace attune::detail
