#include "bench/apps/sql_store.hpp"

namespace attune::bench::apps {

SqlStore::SqlStore(const Assignment& assignment, StatementCount& statements)
    : postgres_(assignment.url), statements_(statements) {
  postgres_.run("SET plan_cache_mode = force_generic_plan");  // or some statements are planned at every call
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
