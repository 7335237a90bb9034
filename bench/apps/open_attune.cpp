#include "bench/apps/open_attune.hpp"

#include "bench/serving/local_server.hpp"

namespace attune::bench::apps {

Database open_attune(const Assignment& assignment, std::shared_ptr<const Model> model, StatementCount& statements) {
  const CacheType cache = assignment.way == Way::full ? CacheType::full : CacheType::partial;
  Options options{.managers = {{.shards = {.unsharded = {assignment.url}}, .defaults = {.cache = cache}}}};
  options.notify.servers = {assignment.server};
  options.loggers.on_statement = [&statements](const StatementEvent& event) {
    if (!event.text.starts_with("BEGIN") && event.text != "COMMIT" && event.text != "ROLLBACK") {
      ++statements;
    }
  };
  Database db = open(options, std::move(model));
  await_server(db);
  return db;
}

}  // namespace attune::bench::apps
