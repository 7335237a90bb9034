// Reads a full table, or a patch. It serves one refresh or repair, on one thread.
#pragma once

#include <optional>
#include <vector>

#include "core/cache/patch.hpp"
#include "core/engine/fill_reader.hpp"

namespace attune::detail {

enum class IfLocked { wait, give_up };  // with a Conflict

class SnapshotReader final : public SnapshotSource {
 public:
  SnapshotReader(CacheDirectory& directory, DirectSelector& direct, const ClassCache& cache, IfLocked if_locked)
      : directory_(directory), reader_(directory, direct, cache), cache_(cache), if_locked_(if_locked) {}

  bool note_position() override;
  std::optional<std::vector<Row>> read_all(const Selection& selection) override;
  std::optional<std::vector<Row>> read_changed(LogTail& log, Choose choose) override;

 private:
  std::optional<LogBatch> read_ahead(Connection& connection, LogTail& log) const;

  CacheDirectory& directory_;
  FillReader reader_;
  const ClassCache& cache_;
  IfLocked if_locked_;
  std::optional<LogCursor> position_;  // none without a log
};

}  // namespace attune::detail
