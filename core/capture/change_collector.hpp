// Collects a bounded number of changes for each table. Where rows have sources, the busiest of those become whole
// first, so that the others keep their rows.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/capture/entry.hpp"

namespace attune::detail {

class ChangeCollector {
 public:
  explicit ChangeCollector(Dialect dialect) : dialect_(dialect) {}

  void add(const TableName& table, const StoredEntry& entry);
  void add_whole_table(const TableName& table) { tables_[table] = {.is_whole = true}; }
  std::vector<Change> take();

 private:
  struct OfTable {
    bool is_whole = false;
    std::optional<std::string> source_column;  // empty unless all entries agree on one
    std::set<std::string> whole_sources;
    std::vector<Change> rows;

    // These two are false if the whole table has to stand in.
    bool add(DecodedEntry entry);
    bool make_whole(const std::vector<std::string>& sources);
    std::vector<std::string> sources_of(const Change& change) const;  // none if any is unknown
    bool is_covered(const Change& change) const;
    std::vector<std::string> busiest_source() const;
  };

  Dialect dialect_;
  std::map<TableName, OfTable> tables_;
};

}  // namespace attune::detail
