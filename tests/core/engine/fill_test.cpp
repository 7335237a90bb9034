#include <future>

#include "core/relationship/fetch.hpp"
#include "tests/core/engine/bank.hpp"

namespace attune::test {
namespace {

using Step = PausingPool::Step;

class PausedFill : public Bank {
 protected:
  // Pauses the fill of `read` at each step while `write`, with ? as a new number, commits and is applied.
  void expect_fresh_after(const std::function<Lines()>& read, const std::string& undo, const std::string& write,
                          const std::function<Lines(std::string)>& wanted) {
    create_and_open();
    int number = 500;
    for (const Step step : {Step::before_query, Step::after_query}) {
      const std::string balance = std::to_string(++number);
      write_outside(undo);
      cached("id = 3");
      std::atomic<bool> paused = false;
      pool->at(step, [&] {
        write_outside(write.substr(0, write.find('?')) + balance + write.substr(write.find('?') + 1));
        paused = true;
      });
      db->clear_cache(account);
      read();
      ASSERT_TRUE(eventually([&] { return paused.load(); }));  // a full cache may be filled in the background
      EXPECT_EQ(read(), wanted(balance));
      EXPECT_EQ(once_cached(*db, read), wanted(balance));
    }
  }
};
ATTUNE_ON_BOTH_DATABASES_WITH(PausedFill, CacheType::partial, CacheType::full);

const std::string remove_fourth = "delete from ACCOUNT where ID = 4";

TEST_P(PausedFill, DoesNotStoreARowThatChanged) {
  expect_fresh_after(balance_by_key(1), remove_fourth, "update ACCOUNT set BALANCE = ? where ID = 1",
                     [](const std::string& balance) { return Lines{balance}; });
}

TEST_P(PausedFill, DoesNotStoreAnAbsenceThatEnded) {
  expect_fresh_after(balance_by_key(4), remove_fourth, "insert into ACCOUNT values (4, 9, ?)",
                     [](const std::string& balance) { return Lines{balance}; });
}

TEST_P(PausedFill, DoesNotStoreAListThatGrew) {
  expect_fresh_after(balances("customerId = 7"), remove_fourth, "insert into ACCOUNT values (4, 7, ?)",
                     [](const std::string& balance) { return Lines{"100", "200", balance}; });
}

TEST_P(PausedFill, DoesNotStoreAnUnpinnedResultOrItsRows) {
  const auto list_then_row = [this] { return Lines{balances("balance > 250")().back(), balance_by_key(3)().back()}; };
  expect_fresh_after(list_then_row, remove_fourth, "update ACCOUNT set BALANCE = ? where ID = 3",
                     [](const std::string& balance) { return Lines{balance, balance}; });
}

TEST_P(PausedFill, DoesNotStoreADeepFetchedListThatGrew) {
  const auto fetch_accounts = [this] {
    const Relationship& accounts = customer.relationship("accounts");
    Rows owners{RowList({detail::make_row(customer, std::vector<Value>{7, "Ada"}),
                         detail::make_row(customer, std::vector<Value>{8, "Grace"})})};
    const Fetch fetch{&accounts};
    detail::fetch_related(db->reader(), customer, {&fetch, 1}, owners);
    return balances_of(owners.fetched_for(owners.list[1], accounts).list);
  };
  expect_fresh_after(fetch_accounts, remove_fourth, "insert into ACCOUNT values (4, 8, ?)",
                     [](const std::string& balance) { return Lines{"300", balance}; });
}

// Local mode has no lease that a slow machine could let run out.
class ConcurrentMisses : public Bank {
 protected:
  void SetUp() override {
    options.mode = Mode::local;
    class_options().load_on_startup = false;
    create_and_open();
  }
};
ATTUNE_ON_BOTH_DATABASES_WITH(ConcurrentMisses, CacheType::partial, CacheType::full);

TEST_P(ConcurrentMisses, ShareOneQuery) {
  std::vector<std::future<Lines>> others;
  std::atomic<int> started = 0;
  pool->at(Step::after_query, [&] {
    for (int i = 0; i < 4; ++i) {
      others.push_back(std::async(std::launch::async, [&] {
        ++started;
        return balances("customerId = 7")();
      }));
    }
    EXPECT_TRUE(eventually([&] { return started == 4; }));
  });
  EXPECT_EQ(balances("customerId = 7")(), (Lines{"100", "200"}));
  for (auto& other : others) {
    EXPECT_EQ(other.get(), (Lines{"100", "200"}));
  }
  EXPECT_EQ(db->stats().database_reads, 1U);
}

TEST_P(ConcurrentMisses, DoNotJoinAQueryFromBeforeACommit) {
  std::future<Lines> later;
  pool->at(Step::after_query, [&] {
    set_balance(1, 101);
    later = std::async(std::launch::async, balance_by_key(1));
    if (std::get<1>(GetParam()) == CacheType::partial) {
      later.wait();
    }
  });
  balance_by_key(1)();
  EXPECT_EQ(later.get(), Lines{"101"});
}

TEST_P(ConcurrentMisses, RecoverFromAFailedQuery) {
  pool->at(Step::before_query, [] { throw Unavailable("the pool is empty"); });
  EXPECT_THROW(balance_by_key(1)(), Unavailable);
  EXPECT_EQ(once_cached(*db, balance_by_key(1)), Lines{"100"});
}

}  // namespace
}  // namespace attune::test
