// A sink that takes notes, and a database for it to follow.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>
#include <string>
#include <vector>

#include "attune/init.hpp"
#include "attune/open.hpp"
#include "attune/shard_router.hpp"
#include "core/coherence/follower.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/models.hpp"
#include "tests/support/process.hpp"

namespace attune::test {

inline constexpr std::chrono::milliseconds short_lease(300);

class RecordingSink final : public detail::ChangeSink {
 public:
  void apply(std::span<const detail::Change> changes) override {
    const std::scoped_lock lock(mutex_);
    for (const detail::Change& change : changes) {
      keys_.push_back(change.after.empty() ? "none" : change.after[0].text.value_or("null"));
    }
  }
  void drop_everything() override { ++drops; }
  void reset_table(const detail::TableState& state) override {
    captured = state.not_captured_because.empty();
    ++resets;
  }
  void serve_until(detail::Instant when) override { deadline = when; }

  bool serves() const { return detail::coarse_now() < deadline.load(); }
  bool saw(int key) const {
    const std::scoped_lock lock(mutex_);
    return std::ranges::count(keys_, std::to_string(key)) > 0;
  }

  std::atomic<int> drops = 0;
  std::atomic<int> resets = 0;
  std::atomic<bool> captured = false;
  std::atomic<detail::Instant> deadline{};

 private:
  mutable std::mutex mutex_;
  std::vector<std::string> keys_;
};

// Has the table "item", with one column.
class ItemDatabase : public TestDatabase {
 public:
  explicit ItemDatabase(Dialect dialect) : TestDatabase(dialect) { sql("CREATE TABLE item (id integer PRIMARY KEY)"); }

  void init(Mode mode, std::chrono::milliseconds lease = short_lease) const {
    const auto model = model_of({{"Item", "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>"}});
    Options options = options_for(url(), CacheType::partial, mode);
    options.lease = lease;
    options.notify.servers = {"127.0.0.1:" + std::to_string(free_port())};  // strict mode has to name one
    init_databases(model, make_settings(options, *model), {.change_coherence = true});
  }
  void insert(int key) const { sql("INSERT INTO item VALUES (" + std::to_string(key) + ")"); }
};

inline std::unique_ptr<detail::Follower> follow_items(const std::string& url, const Settings& settings,
                                                      RecordingSink& sink) {
  auto follower = detail::make_follower(Pools().pool(url), settings, sink);
  follower->watch({{"", "item"}});
  return follower;
}

}  // namespace attune::test
