// The format version, mode and lease that are kept beside the log.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/capture/change_log.hpp"

namespace attune::detail {

inline constexpr std::int64_t capture_format = 2;

struct StoredSettings {
  std::string random_id;
  Mode mode = Mode::bounded;
  std::chrono::milliseconds lease{0};
  bool changing = false;  // no process may cache, while the leases of this mode run out
  std::int64_t format = capture_format;

  // `place` tells this database from copies of it.
  CaptureSettings for_readers(std::string_view place) const;
};

// The columns that settings_in_row reads.
inline constexpr std::string_view settings_columns = "format, random_id, mode, lease_ms, changing";
StoredSettings settings_in_row(const ResultRow& row, std::size_t first);

std::optional<StoredSettings> read_stored_settings(Connection& connection);
std::vector<std::string> store_settings_sql(Dialect dialect, const StoredSettings& settings);

// Why a process with `expected` may not use the database, or nothing. Null agrees with any settled mode and lease.
std::string coherence_difference(const StoredSettings& stored, const Settings* expected);

}  // namespace attune::detail
