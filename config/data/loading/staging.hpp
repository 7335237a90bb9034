// Sorts the rows of data files by the tables that they go to. One thread uses it at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "config/data/loading/spool.hpp"
#include "config/data/reading/read_data.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

// Rows of one file that fill the same columns of one table. In the spool, each is its line and then its values.
struct StagedRows {
  std::string file;
  const Placement* placement = nullptr;
  TableName table;
  std::vector<const Attribute*> attributes;
  std::vector<std::string> columns;
  bool unless_present = false;  // a parent's table that holds only keys, which a block of its own may give too
  std::uint64_t count = 0;
  std::vector<Spool::Piece> pieces;
  std::string pending;  // not yet in a piece
};

// A source as its attribute's type, which text is read as.
Value source_value(const Class& mapped, const Value& given);
Value source_of_row(const DataFile& file, const DataRow& row);  // throws Invalid if it needs one and has none, or two
void stamp_source(DataRow& row, const Value& source);           // if that is in a column

class Staging {
 public:
  explicit Staging(Topology& topology) : topology_(topology) {}

  void add(const DataFile& file, DataRow& row);
  void finish() { store_pending(); }

  const std::list<StagedRows>& rows() const { return rows_; }
  const Spool& spool() const { return spool_; }

 private:
  static constexpr std::size_t discriminator = SIZE_MAX;  // as a position: the class's own value

  struct Destination {
    StagedRows* rows;
    std::vector<std::size_t> positions;  // in a DataRow, of each column's value
  };

  using Shape = std::tuple<const DataFile*, const Placement*, std::vector<const Attribute*>>;

  const Placement& place(const DataFile& file, DataRow& row);
  std::vector<Destination> plan(const DataFile& file, const Placement& placement, const DataRow& row);
  void store_pending();

  Topology& topology_;
  Spool spool_;
  std::list<StagedRows> rows_;
  std::map<Shape, std::vector<Destination>> destinations_;
  std::size_t pending_bytes_ = 0;
  std::tuple<const Class*, Value, const Placement*> last_placed_;
};

}  // namespace attune::detail
