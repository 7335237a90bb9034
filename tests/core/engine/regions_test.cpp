#include "tests/core/engine/bank.hpp"

namespace attune::test {
namespace {

class Untouched : public Bank {
 protected:
  std::function<Lines()> page(const std::string& filter, const std::string& order, std::size_t limit) {
    const Query query{.mapped = &account,
                      .filter = parse_filter(*model, account, filter),
                      .order = parse_order(*model, account, order),
                      .limit = limit};
    return [this, query] { return balances_of(db->list_rows(query).list); };
  }
};
ATTUNE_ON_BOTH_DATABASES_WITH(Untouched, CacheType::partial);

TEST_P(Untouched, RangesListsAndBranchesOutliveAChangeElsewhere) {
  create_and_open();
  const Lines filters{"customerId < 8", "customerId between 1 and 7", "id in (1, 2, 9)", "id = 1 or customerId = 7"};
  for (const std::string& filter : filters) {
    EXPECT_EQ(cached(filter), (Lines{"100", "200"})) << filter;
  }
  write_outside("update ACCOUNT set BALANCE = 301, CUSTOMER_ID = 9 where ID = 3");
  for (const std::string& filter : filters) {
    EXPECT_EQ(if_cached(*db, balances(filter)), (Lines{"100", "200"})) << filter;
  }
  write_outside("update ACCOUNT set ID = 9, CUSTOMER_ID = 7 where ID = 3");
  for (const std::string& filter : filters) {
    EXPECT_NE(balances(filter)(), (Lines{"100", "200"})) << filter;
  }
}

TEST_P(Untouched, AJoinOutlivesAChangeToARowThatItCannotReach) {
  create_and_open();
  const std::string filter = "customerId = 7 and customer.name startsWith 'A'";
  EXPECT_EQ(cached(filter), (Lines{"100", "200"}));
  write_outside("update CUSTOMER set NAME = 'Alan' where ID = 8");
  EXPECT_EQ(if_cached(*db, balances(filter)), (Lines{"100", "200"}));
  write_outside("update CUSTOMER set NAME = 'Ida' where ID = 7");
  EXPECT_EQ(balances(filter)(), Lines{});
}

TEST_P(Untouched, AJoinIsNarrowedOnEitherSideByTheValuesThatLinkThem) {
  create_and_open();
  const Lines filters{"customer.name = 'Ada'", "id < 3 and customer.name endsWith 'a'"};
  const auto expect_each = [&](const std::function<std::optional<Lines>(const std::string&)>& read,
                               const Lines& wanted) {
    for (const std::string& filter : filters) {
      EXPECT_EQ(read(filter), wanted) << filter;
    }
  };
  const auto warmed = [&](const std::string& filter) { return cached(filter); };
  expect_each(warmed, {"100", "200"});
  write_outside("update CUSTOMER set NAME = 'Ida' where ID = 8; update ACCOUNT set BALANCE = 301 where ID = 3");
  expect_each([&](const std::string& filter) { return if_cached(*db, balances(filter)); }, {"100", "200"});
  write_outside("update CUSTOMER set NAME = 'Alan' where ID = 7");
  expect_each(warmed, {});
  write_outside("update ACCOUNT set CUSTOMER_ID = 9 where ID = 1");
  expect_each(warmed, {});
  write_outside("insert into CUSTOMER values (9, 'Ada')");
  expect_each(warmed, {"100"});
  write_outside("update ACCOUNT set CUSTOMER_ID = 9 where ID = 2");
  expect_each(warmed, {"100", "200"});
}

TEST_P(Untouched, APageOutlivesAChangeBeyondItsEnd) {
  create_and_open();
  const auto first_two = page("", "id", 2);
  EXPECT_EQ(once_cached(*db, first_two), (Lines{"100", "200"}));
  write_outside("update ACCOUNT set BALANCE = 301 where ID = 3; insert into ACCOUNT values (4, 8, 400)");
  EXPECT_EQ(if_cached(*db, first_two), (Lines{"100", "200"}));
  write_outside("delete from ACCOUNT where ID = 2");
  EXPECT_EQ(first_two(), (Lines{"100", "301"}));
  const auto all = page("", "id", 9);
  EXPECT_EQ(once_cached(*db, all).size(), 3U);
  write_outside("insert into ACCOUNT values (5, 8, 500)");
  EXPECT_EQ(all().size(), 4U);
}

// The feed has not yet told of the move.
TEST_P(Untouched, APageDropsARowThatItsProcessWroteAfterAnotherMovedItBeyondTheEnd) {
  options.lease = std::chrono::seconds(20);
  create_and_open();
  const auto first_two = page("", "customerId, id", 2);
  EXPECT_EQ(once_cached(*db, first_two), (Lines{"100", "200"}));
  outside.sql("update ACCOUNT set CUSTOMER_ID = 9 where ID = 2");
  set_balance(2, 201);
  EXPECT_EQ(first_two(), (Lines{"100", "300"}));
}

class OneInstant : public Bank {};
ATTUNE_ON_BOTH_DATABASES_WITH(OneInstant, CacheType::partial, CacheType::full);

// The feed has not told of the transfer when the own commit has its row read again.
TEST_P(OneInstant, AListNeverShowsHalfOfATransfer) {
  options.lease = std::chrono::seconds(20);
  create_and_open();
  EXPECT_EQ(cached("customerId = 7"), (Lines{"100", "200"}));
  outside.sql("update ACCOUNT set BALANCE = 150 where ID in (1, 2)");
  set_balance(1, 151);
  EXPECT_EQ(balances("customerId = 7")(), (Lines{"150", "151"}));
}

}  // namespace
}  // namespace attune::test
