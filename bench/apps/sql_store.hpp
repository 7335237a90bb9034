// What the two baselines work with: prepared statements through libpq, and for one of them Redis beside it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bench/apps/application.hpp"
#include "bench/apps/sql_rows.hpp"
#include "bench/baselines/raw_redis.hpp"

namespace attune::bench::apps {

class SqlStore {
 public:
  SqlStore(const Assignment& assignment, StatementCount& statements);

  bool has_redis() const { return redis_.has_value(); }
  void prepare(const char* name, const std::string& sql) const { postgres_.prepare(name, sql.c_str()); }

  // A statement is a transaction by itself, at READ COMMITTED.
  template <class... Parameter>
  SqlRows run(const char* name, const Parameter&... parameters) {
    ++statements_;
    return SqlRows(postgres_.run_prepared(name, encoded(parameters)...));
  }

  // Asks Redis first, if there is one. Empty results are kept too. The rows last until the next call.
  template <class... Number>
  SqlRows read(const char* name, Number... parameters) {
    if (!redis_) {
      return run(name, parameters...);
    }
    const std::string key = key_of(name, parameters...);
    if (const auto packed = redis_->run({"GET", key})) {
      return SqlRows(*packed);
    }
    SqlRows rows = run(name, parameters...);
    redis_->run({"SET", key, rows.packed(), "NX"});  // what a writer has put there meanwhile is newer
    return rows;
  }

  template <class... Number>
  static std::string key_of(const char* name, Number... parameters) {
    return (std::string(name) + ... + (':' + std::to_string(parameters)));
  }

  // For after a commit, and only with Redis. Each is one round trip.
  void replace(const std::string& key, const SqlRows& rows);
  void forget(const std::vector<std::string>& keys);

 private:
  static std::uint32_t encoded(int number) { return binary(number); }
  static std::string_view encoded(std::string_view text) { return text; }

  RawPostgres postgres_;
  std::optional<RawRedis> redis_;
  StatementCount& statements_;
};

}  // namespace attune::bench::apps
