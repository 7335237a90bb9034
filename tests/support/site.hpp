// Accounts and rates in a database that the test chooses, for tests of what production does to one.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "attune/database.hpp"
#include "attune/init.hpp"
#include "attune/validate.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/models.hpp"

namespace attune::test {

struct Site {
  explicit Site(std::string database_url, CacheType cache = CacheType::partial, Mode mode = Mode::bounded);

  static std::vector<Mapping> mappings();
  // With the accounts 1, 2 and 3, whose balances are 100, 200 and 300, and the rate 1.
  void create() const;
  void init(const InitOptions& how = {}) const;
  void open();                           // with `options` as they are by then
  void open(const std::string& by_url);  // through another URL
  void sql(const std::string& script) const;
  std::string value_of(const std::string& query) const;
  PoolOptions& pool() { return options.managers.front().shards.pool; }
  ClassOptions& class_options(const std::string& name);

  std::function<Lines()> balances(const std::string& filter);
  Lines cached(const std::string& filter) { return once_cached(*db, balances(filter)); }
  [[nodiscard]] bool comes_to(const std::string& filter, const Lines& wanted) {
    return comes_to_cache(*db, balances(filter), wanted);
  }
  bool never_caches(const std::string& filter);
  void set_balance(Transaction& tx, std::int64_t id, int balance) const;
  Lines findings(Check check = Check::capture) const;

  std::string url;
  Options options;
  std::shared_ptr<const Model> model = model_of(mappings());
  std::optional<Database> db;
};

std::string as_role(const std::string& url, const std::string& role);

}  // namespace attune::test
