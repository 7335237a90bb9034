// Changed rows as they were at one instant, and how they are read.
//
// Rows that are read again can be newer than the feed. So the log beyond the feed is read in the same snapshot, and the
// rows that it names with them. What had all the changes before a patch, and takes the patch, is then the database's at
// that instant.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "core/cache/row_names.hpp"
#include "core/capture/change_log.hpp"
#include "core/filter/selection.hpp"

namespace attune::detail {

struct Patch {
  RowNames names;
  std::vector<Row> rows;  // all that have those names
};

// Where a cache gets rows that are of one instant. Each read gives nothing if they may not be kept.
class SnapshotSource {
 public:
  using Choose = FunctionRef<std::optional<Selection>(const LogBatch&)>;

  virtual ~SnapshotSource() = default;
  // Of the feed, all of whose changes up to there have been applied. False if there is no log to go by.
  virtual bool note_position() = 0;
  virtual std::optional<std::vector<Row>> read_all(const Selection& selection) = 0;
  // In one snapshot, reads the log from that position and then the rows that `choose` asks for, if any.
  virtual std::optional<std::vector<Row>> read_changed(LogTail& log, Choose choose) = 0;
};

// False if the log does not tell which rows have changed.
bool add_names_in(const LogBatch& batch, const RowNaming& naming, const Columns& columns, RowNames& names);

// The latest patches of one class. Each leads from one position to the next, in whatever its owner counts.
class PatchChain {
 public:
  PatchChain(const Model& model, const RowNaming& naming, std::size_t budget)
      : model_(model), naming_(naming), budget_(budget) {}

  static constexpr std::size_t most_names = 4096;

  std::uint64_t start() const { return start_; }
  std::uint64_t end() const { return links_.empty() ? start_ : links_.back().end; }
  std::size_t bytes() const { return bytes_; }

  void restart_at(std::uint64_t position);
  void append(std::shared_ptr<const Patch> patch, std::uint64_t end);  // it may forget any patches, this one too
  // One that leads from there to the end. Null if the chain does not reach back so far.
  std::shared_ptr<const Patch> since(std::uint64_t position) const;

 private:
  struct Link {
    std::shared_ptr<const Patch> patch;
    std::uint64_t end;
    std::size_t bytes;
  };

  const Model& model_;
  const RowNaming& naming_;
  std::size_t budget_;
  std::uint64_t start_ = 0;
  std::deque<Link> links_;
  std::size_t names_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace attune::detail
