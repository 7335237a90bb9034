// What a merge has read and found, in a temporary SQLite file, so that its memory does not grow with the files.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "attune/transaction.hpp"

namespace attune::detail {

struct GivenRow {
  const Class* mapped = nullptr;
  std::vector<NewValue> values;  // as a row would have them, but without the source and the processing dates
  Location location;

  const Value* find(std::size_t attribute) const;
};

enum class Difference { added, changed, ended };

// Tables are told apart by numbers of the caller's. A key is the values of the key's attributes.
class MergeStore {
 public:
  explicit MergeStore(const Model& model);

  // False if the key has a row with this start already.
  bool add(std::int64_t table, const Tuple& key, Timestamp start, const GivenRow& row);
  std::vector<GivenRow> rows_of(std::int64_t table, const Tuple& key);  // by their starts

  void note_stored(std::int64_t table, const Tuple& key, std::optional<Difference> difference);
  // For `added`, those that were not noted as stored, in the order of the files.
  void for_each_key(std::int64_t table, Difference difference, FunctionRef<void(Tuple)> visit);

 private:
  const Model& model_;
  std::unique_ptr<Connection> scratch_;
};

}  // namespace attune::detail
