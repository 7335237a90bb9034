#include <fmt/core.h>

#include <future>

#include "tests/core/engine/bank.hpp"

namespace attune::test {
namespace {

// Accounts 1 to 3 are joined by those from 10 on, whose balances are their keys.
class ManyAccounts : public Bank {
 protected:
  void open_with_accounts(int last) {
    create();
    outside.sql(
        fmt::format("with recursive n(i) as (select 10 union all select i + 1 from n where i < {}) "
                    "insert into ACCOUNT select i, 9, i from n",
                    last));
    open_bank();
    cached("id = 1");
  }

  Lines ids(const std::string& filter, const std::string& order, std::optional<std::size_t> limit = {},
            std::size_t offset = 0) {
    const Query query{.mapped = &account,
                      .filter = parse_filter(*model, account, filter),
                      .order = parse_order(*model, account, order),
                      .limit = limit,
                      .offset = offset};
    return show(*model, db->list_rows(query).list, {"id"});
  }
};

class Repairs : public ManyAccounts {};
ATTUNE_ON_BOTH_DATABASES_WITH(Repairs, CacheType::partial);

TEST_P(Repairs, OneQueryServesEveryResultEvenOnAColumnThatIsNotWatched) {
  open_with_accounts(40);
  const auto read_all = [&](const Lines& lowest) {
    for (int bound = 0; bound < 20; ++bound) {
      EXPECT_EQ(ids(fmt::format("balance between {} and 12", -bound), "balance"), lowest);
    }
  };
  read_all({"10", "11", "12"});
  write_outside("update ACCOUNT set BALANCE = 5 where ID = 30; delete from ACCOUNT where ID = 11");
  EXPECT_EQ(reads_made(*db, [&] { read_all({"30", "10", "12"}); }), 1U);
  write_outside("update ACCOUNT set ID = 99 where ID = 10");
  EXPECT_EQ(reads_made(*db, [&] { read_all({"30", "99", "12"}); }), 1U);
}

TEST_P(Repairs, APageTakesItsSpareRowsWithWhatChangedAmongThem) {
  open_with_accounts(40);
  const auto read_all = [&](const Lines& page) {
    for (int bound = 0; bound < 20; ++bound) {
      EXPECT_EQ(ids(fmt::format("id > {}", -bound), "id", 4, 3), page);
    }
  };
  read_all({"10", "11", "12", "13"});
  write_outside("delete from ACCOUNT where ID = 14");
  EXPECT_EQ(reads_made(*db, [&] { read_all({"10", "11", "12", "13"}); }), 0U);
  write_outside("delete from ACCOUNT where ID = 2");
  EXPECT_EQ(reads_made(*db, [&] { read_all({"11", "12", "13", "15"}); }), 1U);
  write_outside("delete from ACCOUNT where ID between 11 and 13");
  read_all({"15", "16", "17", "18"});
}

TEST_P(Repairs, ARowThatCannotBeReadFailsNoResultThatItIsNotIn) {
  create();
  outside.sql(on_postgres() ? "alter table ACCOUNT alter BALANCE drop not null; insert into ACCOUNT values (4, 7, null)"
                            : "insert into ACCOUNT values (4, 7, 'none')");
  open_bank();
  const auto first_three = [&] { return ids("", "id", 3); };
  const auto not_fourth = [&] { return ids("id + 0 <> 4", "id"); };
  EXPECT_EQ(once_cached(*db, first_three), (Lines{"1", "2", "3"}));
  EXPECT_EQ(once_cached(*db, not_fourth), (Lines{"1", "2", "3"}));
  write_outside("update ACCOUNT set CUSTOMER_ID = 8 where ID = 4");
  EXPECT_EQ(not_fourth(), (Lines{"1", "2", "3"}));
}

TEST_P(Repairs, ALongListStaysWholeAfterThoseThatItWasMadeFromHaveGone) {
  open_with_accounts(700);
  const Query all{
      .mapped = &account, .filter = parse_filter(*model, account, "id > 9"), .order = {{expr::attribute(0)}}};
  std::vector<RowList> lists{db->list_rows(all).list};
  for (int id = 10; id < 70; ++id) {
    set_balance(id, -id);
    lists.push_back(db->list_rows(all).list);
  }
  db->clear_cache();
  for (std::size_t changes = 0; changes < lists.size(); ++changes) {
    const Lines shown = show(*model, std::exchange(lists[changes], {}), {"balance"});
    ASSERT_EQ(shown.size(), 691U);
    EXPECT_EQ(std::ranges::count_if(shown, [](const std::string& balance) { return balance[0] == '-'; }), changes);
  }
}

// The feed has not told of the transfer when the own commit has the list repaired.
TEST_P(Repairs, NeverShowHalfOfATransfer) {
  options.lease = std::chrono::seconds(20);
  create_and_open();
  EXPECT_EQ(cached("balance < 250"), (Lines{"100", "200"}));
  outside.sql("update ACCOUNT set BALANCE = 150 where ID in (1, 2)");
  set_balance(1, 151);
  EXPECT_EQ(balances("balance < 250")(), (Lines{"150", "151"}));
}

TEST_P(Repairs, AreNotKeptIfARowChangesMeanwhile) {
  create_and_open();
  EXPECT_EQ(cached("balance < 250"), (Lines{"100", "200"}));
  write_outside("update ACCOUNT set BALANCE = 101 where ID = 1");
  pool->at(PausingPool::Step::after_query, [&] { write_outside("update ACCOUNT set BALANCE = 201 where ID = 2"); });
  EXPECT_EQ(balances("balance < 250")(), (Lines{"101", "200"}));
  EXPECT_EQ(balances("balance < 250")(), (Lines{"101", "201"}));
}

class BulkWrites : public ManyAccounts {
 protected:
  void read_every_tenth(int raised_by) {
    for (int id = 10; id < 5000; id += 10) {
      ASSERT_EQ(balance_by_key(id)(), Lines{std::to_string(id % 20 == 0 ? id + raised_by : id)});
    }
  }
  void raise_most() { write_outside("update ACCOUNT set BALANCE = BALANCE + 1 where ID > 9 and ID % 20 <> 10"); }
};
ATTUNE_ON_BOTH_DATABASES_WITH(BulkWrites, CacheType::partial, CacheType::full);

TEST_P(BulkWrites, CostReadersAFewQueries) {
  open_with_accounts(5000);
  read_every_tenth(0);
  for (int raises = 1; raises <= 2; ++raises) {
    raise_most();
    EXPECT_LE(reads_made(*db, [&] { read_every_tenth(raises); }), 5U);
  }
}

class Reloads : public BulkWrites {};
ATTUNE_ON_BOTH_DATABASES_WITH(Reloads, CacheType::full);

TEST_P(Reloads, ResultsThatAreAskedForOnceAreRightAndFewAreKept) {
  open_with_accounts(1200);
  const auto entries = [&] { return db->stats().classes.at(account.index).entries; };
  const auto read_all = [&](int rise) {
    for (int id = 10; id < 1200; ++id) {
      ASSERT_EQ(balances(fmt::format("id >= {0} and id <= {0}", id))(), Lines{std::to_string(id + rise)});
    }
  };
  const std::size_t before = entries();
  read_all(0);
  EXPECT_LT(entries(), before + 1020);
  read_all(0);
  EXPECT_GT(entries(), before + 1170);
  write_outside("update ACCOUNT set BALANCE = BALANCE + 1");
  read_all(1);
}

TEST_P(Reloads, HoldUpNoReader) {
  open_with_accounts(5000);
  read_every_tenth(0);
  write_outside("select 1");
  std::promise<void> go_on;
  std::atomic<bool> is_reloading = false;
  pool->at(PausingPool::Step::before_query, [&, waited = go_on.get_future().share()] {
    is_reloading = true;
    waited.wait();
  });
  outside.sql("update ACCOUNT set BALANCE = BALANCE + 1 where ID > 9 and ID % 20 <> 10");
  ASSERT_TRUE(eventually([&] { return is_reloading.load(); }));
  EXPECT_TRUE(comes_to_cache(*db, balance_by_key(20), {"21"}));
  EXPECT_EQ(ids("id > 9", "balance desc", 2), (Lines{"5000", "4999"}));
  EXPECT_LE(reads_made(*db, [&] { read_every_tenth(1); }), 100U) << "of 499";
  go_on.set_value();
  int unasked = 0;
  EXPECT_TRUE(eventually([&] { return if_cached(*db, balances(fmt::format("balance < {}", --unasked))).has_value(); }));
}

}  // namespace
}  // namespace attune::test
