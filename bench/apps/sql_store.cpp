#include "bench/apps/sql_store.hpp"

namespace attune::bench::apps {

SqlStore::SqlStore(const Assignment& assignment, StatementCount& statements)
    : postgres_(assignment.url), statements_(statements) {
  // Each statement is planned once, and as plain look-ups by index: the planner's own choice makes a page of stories
  // take 70% longer. PostgreSQL 13 has no enable_memoize.
  postgres_.run(R"(
    SET plan_cache_mode = force_generic_plan;
    SELECT set_config(name, 'off', false) FROM pg_settings WHERE name IN ('enable_seqscan', 'enable_memoize'))");
  if (assignment.way == Way::redis) {
    redis_.emplace(std::stoi(assignment.server));
  }
}

void SqlStore::replace(const std::string& key, const SqlRows& rows) { redis_->run({"SET", key, rows.packed()}); }

void SqlStore::forget(const std::vector<std::string>& keys) {
  std::vector<std::string_view> words{"DEL"};
  words.insert(words.end(), keys.begin(), keys.end());
  redis_->run(words);
}

}  // namespace attune::bench::apps
