#include <functional>
#include <map>
#include <numeric>

#include "tests/typed/allocations.hpp"
#include "tests/typed/bank.hpp"

namespace attune::test {
namespace {

// Each gives a number that depends on what it read.
using Reads = std::map<std::string, std::function<double(Session&)>>;

double total_of(const List<Account>& accounts) {
  double total = 0;
  for (const Account& account : accounts) {
    total += account.balance();
  }
  return total;
}

class Hits : public ::testing::TestWithParam<CacheType> {
 protected:
  Hits() {
    std::iota(many_ids.begin(), many_ids.end(), 0);
    db.transact([](Transaction& tx) {
      tx.insert(PositionData{.position_id = 1, .quantity = 5, .owner = "Ada"}, as_of(january(1)));
    });
  }

  Reads reads() {
    using A = AccountFinder;
    const Customer ada = db.get<Customer>(1);
    const Account current = db.get<Account>(11);
    const Entry opening = db.get<Entry>(10, 1);
    const auto of_ada = [](Session& from) { return from.query<Account>().where(A::customer_id == 1); };
    return {
        {"a key of two parts", [](Session& from) { return from.get<Entry>(10, 1).amount().to_double(); }},
        {"a text key", [](Session& from) { return from.get<Country>("UK").name().size(); }},
        {"an absent key", [](Session& from) { return from.find<Account>(12).has_value(); }},
        {"a key in a shard", [](Session& from) { return from.get<Trade>(source("NYC"), 7).quantity(); }},
        {"a dated key", [](Session& from) { return from.get<Position>(1, as_of(january(9))).quantity(); }},
        {"a unique index",
         [](Session& from) { return from.find(CustomerFinder::by_email, "ada@example.org")->last_name().size(); }},
        {"an ordered relationship", [=](Session& from) { return total_of(ada.accounts(from)); }},
        {"a parameter", [=](Session& from) { return total_of(ada.accounts_over(from, 0)); }},
        {"a set as a parameter", [=, this](Session& from) { return total_of(ada.accounts_among(from, many_ids)); }},
        {"a to-one relationship", [=](Session& from) { return current.customer(from)->last_name().size(); }},
        {"an owner's condition", [=](Session& from) { return opening.opened_account(from)->balance(); }},
        {"conditions, an order and a limit",
         [](Session& from) {
           const auto wanted = A::balance > 0 && (A::name.starts_with("sav") || A::opened.is_null());
           return total_of(from.query<Account>().where(wanted).order_by(A::balance.desc()).limit(2).list());
         }},
        {"a long list",
         [this](Session& from) { return total_of(from.query<Account>().where(A::account_id.in(many_ids)).list()); }},
        {"a page",
         [=](Session& from) { return total_of(from.query<Account>().order_by(A::balance).after(current).list()); }},
        {"the first", [=](Session& from) { return of_ada(from).first()->balance(); }},
        {"a count", [=](Session& from) { return of_ada(from).count(); }},
        {"exists", [](Session& from) { return from.query<Account>().where(A::balance > 5000).exists(); }},
        {"an aggregate", [=](Session& from) { return *of_ada(from).select(A::balance.sum()).one(); }},
        {"a join",
         [](Session& from) {
           return from.query<Customer>().where(CustomerFinder::accounts.any(A::balance > 5000)).count();
         }},
        {"an aggregate of related values",
         [](Session& from) {
           return *from.query<Entry>().select(EntryFinder::opened_account[A::balance].max()).one();
         }},
        {"a deep fetch", [=](Session& from) { return total_of(of_ada(from).fetch(A::entries, A::customer).list()); }},
        {"a date", [](Session& from) { return from.query<Position>(as_of(january(9))).first()->quantity(); }},
        {"all sources",
         [](Session& from) { return *from.query<Trade>().all_sources().select(TradeFinder::quantity.sum()).one(); }},
    };
  }

  // A join is kept only once the cache has come to follow its tables.
  void expect_hit(const std::string& name, const std::function<double(Session&)>& read) {
    const double stored = db.transact([&](Transaction& tx) { return read(tx); });
    double cached = -1;
    const auto allocates_nothing = [&] {
      const std::size_t before = allocations_of_this_thread();
      cached = read(db);
      return allocations_of_this_thread() == before;
    };
    EXPECT_TRUE(eventually(allocates_nothing)) << name;
    EXPECT_EQ(cached, stored) << name;
  }

  std::vector<int> many_ids = std::vector<int>(500);
  testing::Sandbox sandbox{bank::model(), bank_options(Dialect::sqlite, GetParam())};
  Database& db = sandbox.database();
};
INSTANTIATE_TEST_SUITE_P(In, Hits, ::testing::Values(CacheType::partial, CacheType::full),
                         [](const auto& cache) { return cache.param == CacheType::full ? "full" : "partial"; });

TEST_P(Hits, OfEveryShapeAllocateNothingAndFollowWrites) {
  const Reads all = reads();
  std::size_t changed = 0;
  std::map<std::string, double> before;
  for (const auto& [name, read] : all) {
    expect_hit(name, read);
    before[name] = read(db);
  }
  db.transact([](Transaction& tx) {
    tx.edit<Entry>(10, 1).set_amount(Decimal(1));
    tx.insert(AccountData{.account_id = 12, .customer_id = 1, .balance = 7});
    tx.edit<Account>(10).set_balance(9000);
    tx.edit<Customer>(1).set_last_name("King");
    tx.edit<Position>(1, as_of(january(5))).set_quantity(6);
  });
  db.transact([](Transaction& tx) { tx.edit<Trade>(source("NYC"), 7).set_quantity(101); });
  for (const auto& [name, read] : all) {
    changed += read(db) != before[name] ? 1 : 0;
    expect_hit(name, read);
  }
  EXPECT_EQ(changed, all.size() - 1);  // countries are read-only
  EXPECT_THAT(db.audit().mismatches, IsEmpty());
}

TEST_F(TypedOnce, AConditionThatIsDoubledWithoutEndIsRefused) {
  Condition<Account> doubled = AccountFinder::balance > 0;
  const auto double_it = [&] {
    for (int times = 0; times < 64; ++times) {
      const Condition<Account> half = doubled;
      doubled = doubled || half;
    }
  };
  EXPECT_THAT(error_of<Invalid>(double_it), HasSubstr("at most 10000 parts"));
}

TEST_F(TypedOnce, ValuesOfEveryLengthKeepTheirOwnAnswers) {
  for (std::size_t length = 0; length < 300; ++length) {
    std::string text(length, 'a');
    for (const char last : {'b', '\0'}) {
      text += last;
      EXPECT_EQ((AccountFinder::name == text).filter()->operands.at(1)->value, Value(text));
    }
  }
  for (const std::int64_t number :
       {INT64_MIN, std::int64_t{-1}, -(std::int64_t{1} << 55), (std::int64_t{1} << 55) - 1, std::int64_t{1} << 55}) {
    EXPECT_EQ((TradeFinder::trade_id < number).filter()->operands.at(1)->value, Value(number));
  }
  const Decimal negative("-123456789012345678901234.50");
  EXPECT_EQ((EntryFinder::amount > negative).filter()->operands.at(1)->value, Value(negative));
  EXPECT_EQ(db.query<Account>().limit(SIZE_MAX).untyped().limit, SIZE_MAX);
}

TEST_F(TypedOnce, RunsCodeThatTheFirstReleaseGenerated) {
  const std::size_t over = 1;
  const Arguments least{typed::argument(typed::Input<double>(0))};
  ASSERT_EQ(bank::model()->named("Customer").relationships[over].name, "accountsOver");
  EXPECT_THAT(keys_of(typed::follow<Account, true>(db, db.get<Customer>(1), over, least)), ElementsAre(10));
  const typed::Path<Customer, Account, true> path{over, least};
  EXPECT_EQ(db.query<Customer>().where(path.any()).count(), 3U);
}

}  // namespace
}  // namespace attune::test
