#include "tests/core/engine/bank.hpp"
#include "tests/core/query/fixture.hpp"

namespace attune::test {
namespace {

class KeptAnswers : public Bank {
 protected:
  Query accounts(const std::string& filter) const {
    return {.mapped = &account, .filter = parse_filter(*model, account, filter)};
  }
  std::function<Lines()> count_of(const std::string& filter) {
    return [this, filter] { return Lines{std::to_string(db->count_rows(accounts(filter)))}; };
  }
  std::function<Lines()> sum_of(const std::string& filter) {
    const Expr sum = expr::apply(Op::sum, {expr::attribute(account.attribute("balance").index)});
    return [this, filter, sum] { return lines_of(db->project({.from = accounts(filter), .columns = {sum}})); };
  }
  Lines fetched_balances() {
    const Relationship& owned = customer.relationship("accounts");
    const Rows rows = db->list_rows({.mapped = &customer, .filter = expr::equal(0, 7), .fetch = {{&owned}}});
    return balances_of(rows.fetched_for(rows.list[0], owned).list);
  }
};
ATTUNE_ON_BOTH_DATABASES_WITH(KeptAnswers, CacheType::partial, CacheType::full);

TEST_P(KeptAnswers, CountsSumsAndDeepFetchesFollowOutsideWrites) {
  create_and_open();
  const auto fetched = [&] { return fetched_balances(); };
  EXPECT_EQ(once_cached(*db, count_of("customerId = 7")), Lines{"2"});
  EXPECT_EQ(once_cached(*db, sum_of("customer.name = 'Ada'")), Lines{"300"});
  EXPECT_EQ(once_cached(*db, fetched), (Lines{"100", "200"}));
  write_outside("update ACCOUNT set CUSTOMER_ID = 7 where ID = 3");
  EXPECT_EQ(count_of("customerId = 7")(), Lines{"3"});
  EXPECT_EQ(once_cached(*db, sum_of("customer.name = 'Ada'")), Lines{"600"});
  EXPECT_EQ(fetched(), (Lines{"100", "200", "300"}));
  write_outside("update CUSTOMER set NAME = 'Ida' where ID = 7");
  EXPECT_EQ(sum_of("customer.name = 'Ada'")(), Lines{"null"});
}

TEST_P(KeptAnswers, ACountThatAWriteOvertakesIsNotKept) {
  class_options().load_on_startup = false;
  create_and_open();
  once_cached(*db, count_of("customerId = 8"));
  pool->at(PausingPool::Step::after_query, [&] { write_outside("delete from ACCOUNT where ID = 1"); });
  EXPECT_EQ(count_of("customerId = 7")(), Lines{"2"});
  EXPECT_EQ(count_of("customerId = 7")(), Lines{"1"});
}

TEST_P(KeptAnswers, AuditChecksCountsAndProjections) {
  options.mode = Mode::local;
  class_options().load_on_startup = false;
  create_and_open();
  once_cached(*db, count_of("customerId = 7"));
  once_cached(*db, sum_of("balance > 0"));
  EXPECT_EQ(db->audit().checked, 2U);
  outside.sql("delete from ACCOUNT where ID = 1");
  EXPECT_THAT(db->audit().mismatches, ::testing::UnorderedElementsAre(::testing::HasSubstr("Account (a count)"),
                                                                      ::testing::HasSubstr("Account (a projection)")));
  EXPECT_EQ(sum_of("balance > 0")(), Lines{"500"});
}

TEST_P(KeptAnswers, AuditChecksDeepFetchesAndRelationships) {
  options.mode = Mode::local;
  create_and_open();
  const Row ada = db->find_by_integer(customer.index, 7);
  const std::size_t before = db->audit().checked;
  once_cached(*db, [&] { return fetched_balances(); });
  const std::size_t with_fetch = db->audit().checked;
  db->related_rows(ada, customer.relationship("accounts"), {}, {});
  const AuditReport with_both = db->audit();
  EXPECT_GT(with_fetch, before);
  EXPECT_GT(with_both.checked, with_fetch);
  EXPECT_EQ(with_both.mismatches, Lines{});
}

TEST_P(KeptAnswers, StayWithinTheBudgetAndOutlastAScan) {
  constexpr std::size_t budget = 200'000;
  options.mode = Mode::local;
  class_options().cache_bytes = budget;
  class_options().load_on_startup = false;
  create_and_open();
  once_cached(*db, count_of("customerId = 7"));
  for (int number = 0; number < 1000; ++number) {
    count_of("balance > " + std::to_string(number))();
  }
  EXPECT_THAT(account_stats().bytes, ::testing::AllOf(::testing::Gt(budget / 4), ::testing::Le(budget)));
  EXPECT_EQ(if_cached(*db, count_of("customerId = 7")), Lines{"2"});
}

// The second lies where the first did.
TEST_P(KeptAnswers, ARelationshipThatIsNotTheModelsIsNotTakenForAnother) {
  create_and_open();
  Relationship own = customer.relationship("accounts");
  const auto fetched = [&] {
    const Rows rows = db->list_rows({.mapped = &customer, .filter = expr::equal(0, 7), .fetch = {{&own}}});
    return balances_of(rows.fetched_for(rows.list[0], own).list);
  };
  EXPECT_EQ(once_cached(*db, fetched), (Lines{"100", "200"}));
  own.hops[0].filter = parse_filter(*model, account, "balance > 100");
  EXPECT_EQ(fetched(), Lines{"200"});
}

}  // namespace
}  // namespace attune::test
