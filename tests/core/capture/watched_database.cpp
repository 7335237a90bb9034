#include "tests/core/capture/watched_database.hpp"

#include <set>

#include "core/capture/install.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/sql/script.hpp"
#include "core/topology/names.hpp"

namespace attune::test {

std::unique_ptr<Connection> connect_patiently(const std::string& url) {
  return connect(url, {.timeout = std::chrono::seconds(60)});
}

Lines describe(const std::vector<detail::Change>& changes) {
  const auto side = [](const std::vector<detail::LoggedValue>& values) {
    std::string text;
    for (const detail::LoggedValue& value : values) {
      text += (text.empty() ? "" : ",") + value.column + "=" + value.text.value_or("<null>");
    }
    return text.empty() ? "-" : text;
  };
  std::set<std::string> lines;
  for (const detail::Change& change : changes) {
    lines.insert(to_text(change.table) + ": " +
                 (change.whole_table() ? "*" + (change.sources.empty() ? "" : " of " + side(change.sources))
                                       : side(change.before) + " > " + side(change.after)));
  }
  return {lines.begin(), lines.end()};
}

Watcher::Watcher(std::string url) : url_(std::move(url)), connection_(connect_patiently(url_)) {}

void Watcher::reconnect() { connection_ = connect_patiently(url_); }

void Watcher::capture(const TableName& table, const Lines& columns, const std::string& source) {
  const Dialect dialect = connection_->dialect();
  Lines statements = detail::install_log_sql(*connection_);
  detail::append_statements(
      statements, detail::install_triggers_sql(dialect, detail::read_catalog(*connection_, {&table, 1}).front(),
                                               {columns, source}));
  if (!statements.empty()) {
    detail::append_statements(
        statements, detail::store_settings_sql(dialect, {"id", Mode::strict, std::chrono::milliseconds(250)}));
    sql((dialect == Dialect::sqlite ? "pragma journal_mode = wal; begin;" : "begin;") + detail::as_script(statements) +
        "commit");
  }
  watch(table);
}

void Watcher::watch(const TableName& table) {
  if (std::ranges::find(tables_, table) == tables_.end()) {
    tables_.push_back(table);
  }
  news();
}

Lines Watcher::news(detail::CatalogCheck check) {
  detail::LogBatch batch = tail_.read(*connection_, last_ ? std::optional(last_->to) : std::nullopt, tables_, check);
  Lines lines = batch.lost ? Lines{"lost"} : describe(batch.changes);
  for (const auto& [table, fingerprint] : batch.fingerprints) {
    if (!batch.lost && last_->fingerprints[table] != fingerprint) {
      lines.push_back(to_text(table) + ": fingerprint");
    }
  }
  last_ = std::move(batch);
  return lines;
}

detail::TableState Watcher::state(const TableName& table) {
  return detail::inspect_tables(*connection_, {&table, 1}).front();
}

WatchedDatabase::WatchedDatabase(Dialect dialect, const std::string& schema, const Lines& columns)
    : TestDatabase(dialect), watcher(url()) {
  watcher.sql(schema);
  watcher.capture({"", "item"}, columns);
}

}  // namespace attune::test
