#include "core/drivers/vantage.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

namespace attune::detail {
namespace {

constexpr const char* sqlite_vantage_query = R"(
  SELECT file, (SELECT coalesce(', temporary ' || group_concat(name), '') FROM temp.sqlite_master
                WHERE type IN ('table', 'view') AND lower(name) IN (SELECT lower(name) FROM main.sqlite_master))
  FROM pragma_database_list WHERE name = 'main')";

// SQLite gives the path with its symbolic links resolved.
std::string describe_sqlite_file(const std::string& file) {
  struct stat status{};
  const bool on_disk = file.starts_with('/') && ::stat(file.c_str(), &status) == 0;
  return on_disk ? fmt::format("file {} with inode {}", file, status.st_ino) : "file " + file;
}

}  // namespace

const char* const postgres_vantage_sql = R"(pg_catalog.format(
  'server started at %s, database %I, role %I, search_path %L, row_security %s, TimeZone %s%s',
  extract(epoch FROM pg_catalog.pg_postmaster_start_time()), pg_catalog.current_database(), current_user,
  pg_catalog.current_setting('search_path'), pg_catalog.current_setting('row_security'),
  pg_catalog.current_setting('TimeZone'),
  CASE WHEN pg_catalog.pg_my_temp_schema() <> 0 THEN (
    SELECT ', temporary ' || pg_catalog.string_agg(t.relname, ',') FROM pg_catalog.pg_class t
    WHERE t.relnamespace = pg_catalog.pg_my_temp_schema()
      AND EXISTS (SELECT FROM pg_catalog.pg_class p WHERE p.relname = t.relname AND p.relpersistence <> 't')) END))";

std::string ask_vantage(Connection& connection) {
  std::string vantage;
  if (connection.dialect() == Dialect::postgres) {
    connection.query({std::string("SELECT ") + postgres_vantage_sql},
                     [&](const ResultRow& row) { vantage = to_text(row.get(0)); });
  } else {
    connection.query({sqlite_vantage_query}, [&](const ResultRow& row) {
      vantage = describe_sqlite_file(to_text(row.get(0))) + to_text(row.get(1));
    });
  }
  return vantage;
}

bool hides_tables(const std::string& vantage) { return vantage.find(", temporary ") != std::string::npos; }

std::string vantage_during(Connection& connection, FunctionRef<void()> read) {
  if (KnowsVantage* driver = KnowsVantage::of(connection)) {
    return driver->vantage_during(read);
  }
  std::string vantage = ask_vantage(connection);
  read();
  return vantage;
}

std::string vantage_of(Connection& connection) {
  return vantage_during(connection, [] {});
}

}  // namespace attune::detail
