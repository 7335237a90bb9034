#include "core/capture/stored_settings.hpp"

#include <fmt/core.h>

#include "attune/error.hpp"
#include "core/capture/mode_name.hpp"
#include "core/catalog/cells.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

// A row if they are there, which says whether they may be read.
constexpr const char* find_postgres_settings = R"(
  SELECT has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE n.nspname = 'attune_capture' AND c.relname = 'settings')";
constexpr const char* find_sqlite_settings = "SELECT 1 FROM sqlite_master WHERE name = 'attune_capture_settings'";

std::string describe_coherence(Mode mode, std::chrono::milliseconds lease) {
  return mode == Mode::local ? R"(mode="local")"
                             : fmt::format(R"(mode="{}" lease="{}")", mode_name(mode), lease.count());
}

void require_known_format(std::int64_t format) {
  if (format > capture_format) {
    throw Invalid(fmt::format("the change log has format {}, and this version of Attune reads up to {}: upgrade it",
                              format, capture_format));
  }
}

}  // namespace

CaptureSettings StoredSettings::for_readers(std::string_view place) const {
  return {fmt::format("{}-{}", random_id, place), mode, changing ? std::chrono::milliseconds(0) : lease};
}

StoredSettings settings_in_row(const ResultRow& row, std::size_t first) {
  require_known_format(number_cell(row, first));
  return {.random_id = text_cell(row, first + 1),
          .mode = text_cell(row, first + 2) == "strict" ? Mode::strict : Mode::bounded,
          .lease = std::chrono::milliseconds(number_cell(row, first + 3)),
          .changing = flag_cell(row, first + 4),
          .format = number_cell(row, first)};
}

std::optional<StoredSettings> read_stored_settings(Connection& connection) {
  const bool postgres = connection.dialect() == Dialect::postgres;
  const char* const table = postgres ? "attune_capture.settings" : "attune_capture_settings";
  bool installed = false;
  connection.query({postgres ? find_postgres_settings : find_sqlite_settings}, [&](const ResultRow& row) {
    if (!flag_cell(row, 0)) {
      throw Invalid("this role may not read the change log, as after a restore without grants; run `attune init`");
    }
    installed = true;
  });
  std::optional<StoredSettings> settings;
  if (installed) {
    // First by itself, because a later format may have other columns.
    connection.query({fmt::format("SELECT format FROM {}", table)},
                     [](const ResultRow& row) { require_known_format(number_cell(row, 0)); });
    connection.query({fmt::format("SELECT {} FROM {}", settings_columns, table)},
                     [&](const ResultRow& row) { settings = settings_in_row(row, 0); });
  }
  return settings;
}

std::vector<std::string> store_settings_sql(Dialect dialect, const StoredSettings& settings) {
  const std::string id = quote_text(settings.random_id);
  const std::string_view mode = mode_name(settings.mode);
  if (dialect == Dialect::postgres) {
    // A view, unlike a table, is left out of a publication of all tables.
    return {fmt::format("CREATE OR REPLACE VIEW attune_capture.settings ({}) AS\n"
                        "  SELECT {}::bigint, {}::text, '{}'::text, {}::bigint, {}",
                        settings_columns, settings.format, id, mode, settings.lease.count(), settings.changing),
            "GRANT SELECT ON attune_capture.settings TO PUBLIC"};
  }
  return {
      "CREATE TABLE IF NOT EXISTS attune_capture_settings (format integer NOT NULL, random_id text NOT NULL, "
      "mode text NOT NULL, lease_ms integer NOT NULL, changing integer NOT NULL)",
      "DELETE FROM attune_capture_settings",
      fmt::format("INSERT INTO attune_capture_settings VALUES ({}, {}, '{}', {}, {:d})", settings.format, id, mode,
                  settings.lease.count(), settings.changing)};
}

std::string coherence_difference(const StoredSettings& stored, const Settings* expected) {
  const std::string has = describe_coherence(stored.mode, stored.lease);
  if (stored.changing) {
    return "the database is in the middle of a change from " + has;
  }
  if (expected == nullptr || (stored.mode == expected->mode && stored.lease == expected->lease)) {
    return {};
  }
  return fmt::format("the database was set up with {}, but the configuration says {}", has,
                     describe_coherence(expected->mode, expected->lease));
}

}  // namespace attune::detail
