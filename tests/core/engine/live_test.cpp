#include <fmt/core.h>

#include <deque>
#include <future>

#include "tests/core/engine/bank.hpp"

namespace attune::test {
namespace {

class Live : public Bank {
 protected:
  Subscription watch(const std::string& filter, const std::string& order, std::optional<std::size_t> limit = {}) {
    const Query query{.mapped = &account,
                      .filter = parse_filter(*model, account, filter),
                      .order = parse_order(*model, account, order),
                      .limit = limit};
    return db->subscribe(query, [this](const LiveUpdate<Rows>& update) {
      std::unique_lock lock(mutex_);
      updates_.push_back(described(update));
      lock.unlock();
      if (const auto hook = std::exchange(after_update, nullptr)) {
        hook();
      }
    });
  }

  Lines next_update() {
    const auto has_come = [&] {
      const std::lock_guard lock(mutex_);
      return !updates_.empty();
    };
    if (!eventually(has_come)) {
      return {"nothing"};
    }
    const std::lock_guard lock(mutex_);
    Lines update = std::move(updates_.front());
    updates_.pop_front();
    return update;
  }

  std::function<void()> after_update;

 private:
  Lines described(const LiveUpdate<Rows>& update) const {
    const Lines earlier = show(*model, update.earlier.list, {"id"});
    const Lines now = show(*model, update.result.list, {"id"});
    Lines lines;
    for (const ResultChange& change : update.changes) {
      const bool is_gone = change.kind == ResultChange::Kind::removed;
      lines.push_back(fmt::format("{} {} at {}", to_text(change.kind), is_gone ? earlier[change.from] : now[change.to],
                                  is_gone ? change.from : change.to));
    }
    if (!update.failure.empty()) {
      lines.emplace_back("failed");
    }
    return lines;
  }

  std::mutex mutex_;
  std::deque<Lines> updates_;
};
ATTUNE_ON_BOTH_DATABASES_WITH(Live, CacheType::partial, CacheType::full, CacheType::none);

TEST_P(Live, GivesTheResultAndThenEachChangeWhoeverWrote) {
  create_and_open();
  const Subscription subscription = watch("balance > 0", "balance desc", 3);
  EXPECT_EQ(next_update(), (Lines{"added 3 at 0", "added 2 at 1", "added 1 at 2"}));
  set_balance(2, 201);
  EXPECT_EQ(next_update(), Lines{"changed 2 at 1"});
  outside.sql("update ACCOUNT set BALANCE = 400 where ID = 1");
  EXPECT_EQ(next_update(), (Lines{"changed 1 at 0", "moved 1 at 0"}));
  outside.sql("insert into ACCOUNT values (5, 8, 1)");
  outside.sql("insert into ACCOUNT values (4, 8, 350)");
  EXPECT_EQ(next_update(), (Lines{"removed 2 at 2", "added 4 at 1"}));
  outside.sql(on_postgres() ? "truncate ACCOUNT" : "delete from ACCOUNT");
  EXPECT_EQ(next_update(), (Lines{"removed 1 at 0", "removed 4 at 1", "removed 3 at 2"}));
}

TEST_P(Live, FollowsARelatedTableAndBeginsEvenWithNoRows) {
  create_and_open();
  const Subscription subscription = watch("customer.name = 'Alan'", "");
  EXPECT_EQ(next_update(), Lines{});
  outside.sql("update CUSTOMER set NAME = 'Alan' where ID = 7");
  EXPECT_EQ(next_update(), (Lines{"added 1 at 0", "added 2 at 1"}));
}

TEST_P(Live, MergesChangesForASlowListener) {
  create_and_open();
  std::promise<void> go_on;
  after_update = [waited = go_on.get_future().share()] { waited.wait(); };
  const Subscription subscription = watch("customerId = 7", "id");
  EXPECT_EQ(next_update().size(), 2U);
  for (int balance = 0; balance < 5; ++balance) {
    set_balance(1, balance);
  }
  write_outside("insert into ACCOUNT values (4, 7, 1); delete from ACCOUNT where ID in (2, 4)");
  go_on.set_value();
  EXPECT_EQ(next_update(), (Lines{"removed 2 at 1", "changed 1 at 0"}));
}

TEST_P(Live, SaysWhenItCannotReadAndThenCatchesUp) {
  create_and_open();
  const Subscription subscription = watch("customerId = 7", "id");
  EXPECT_EQ(next_update().size(), 2U);
  outside.sql("alter table ACCOUNT rename to ELSEWHERE");
  EXPECT_EQ(next_update(), Lines{"failed"});
  outside.sql("delete from ELSEWHERE where ID = 1; alter table ELSEWHERE rename to ACCOUNT");
  EXPECT_EQ(next_update(), Lines{"removed 1 at 0"});
}

TEST_P(Live, RefusesADeepFetchAndAQueryThatIsWrong) {
  create_and_open();
  const auto ignore = [](const LiveUpdate<Rows>& /*update*/) {};
  const Query fetching{.mapped = &customer, .fetch = {{&customer.relationship("accounts")}}};
  EXPECT_THAT([&] { return db->subscribe(fetching, ignore); },
              ::testing::ThrowsMessage<Invalid>(::testing::HasSubstr("deep fetch")));
  const Query mistyped{.mapped = &account, .filter = expr::equal(0, "text")};
  EXPECT_THAT([&] { return db->subscribe(mistyped, ignore); }, ::testing::Throws<Invalid>());
}

}  // namespace
}  // namespace attune::test
