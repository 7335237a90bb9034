#include <atomic>
#include <unordered_set>

#include "attune/read_model.hpp"
#include "tests/typed/bank.hpp"

namespace attune::test {
namespace {

std::string typed_label(const ::testing::TestParamInfo<Typed::ParamType>& info) {
  constexpr std::array caches{"partial", "full", "none"};
  return std::string(std::get<Dialect>(info.param) == Dialect::sqlite ? "sqlite_" : "postgres_") +
         caches.at(static_cast<std::size_t>(std::get<CacheType>(info.param)));
}

INSTANTIATE_TEST_SUITE_P(On, Typed,
                         ::testing::Combine(::testing::Values(Dialect::sqlite, Dialect::postgres),
                                            ::testing::Values(CacheType::partial, CacheType::full, CacheType::none)),
                         typed_label);

static_assert(sizeof(Account) == sizeof(Row));
static_assert(std::ranges::random_access_range<List<Account>>);
static_assert(std::ranges::input_range<Cursor<Account>>);

TEST_P(Typed, FindsByKeySourceAndUniqueIndex) {
  const auto look_up = [&] {
    EXPECT_EQ(db.find<Customer>(1)->last_name(), "Lovelace");
    EXPECT_FALSE(db.find<Customer>(2));
    EXPECT_EQ(db.get<Entry>(10, 2).amount(), Decimal("499.75"));
    EXPECT_EQ(db.get<Country>("UK").name(), "United Kingdom");
    EXPECT_EQ(db.get<Trade>(source("NYC"), 7).desk(), "NYC");
    EXPECT_FALSE(db.find<Trade>(source(std::string("LDN")), 7));
    EXPECT_EQ(db.find(CustomerFinder::by_email, "emmy@example.org")->customer_id(), 5);
    EXPECT_FALSE(db.find(CustomerFinder::by_email, std::nullopt));
  };
  look_up();
  EXPECT_EQ(testing::count_queries(db, look_up) == 0, caches());
  EXPECT_FALSE(db.find<Customer>((std::int64_t{1} << 32U) + 1));
  EXPECT_EQ(error_of<NotFound>([&] { (void)db.get<Entry>(10, 9); }), "Entry(accountId=10, number=9) does not exist");

  std::optional<Account> kept;
  {
    auto scope = db.borrow();
    EXPECT_EQ(scope.find<Trade>(source("NYC"), 7)->quantity(), 100);
    EXPECT_FALSE(scope.find<Account>(12));
    kept = *scope.find<Account>(10);
  }
  db.clear_cache<Account>();
  EXPECT_EQ(kept->name_view(), "savings");
}

TEST_P(Typed, FollowsAndFetchesRelationships) {
  const Customer ada = db.get<Customer>(1);
  EXPECT_THAT(keys_of(ada.accounts(db)), ElementsAre(10, 11));
  EXPECT_THAT(keys_of(ada.accounts_over(db, 0)), ElementsAre(10));
  EXPECT_THAT(keys_of(ada.accounts_among(db, {11, 30})), ElementsAre(11));
  EXPECT_EQ(db.get<Account>(11).customer(db), ada);
  EXPECT_FALSE(db.get<Customer>(5).homeland(db));

  const auto entries = CustomerFinder::accounts.then(AccountFinder::entries);
  List<Customer> customers;
  db.transact([&](Transaction& tx) {
    const auto deep = tx.query<Customer>()
                          .order_by(CustomerFinder::customer_id)
                          .fetch(CustomerFinder::accounts, entries, CustomerFinder::accounts_over(0));
    ATTUNE_EXPECT_QUERIES(db, 4, customers = deep.list());
  });
  ATTUNE_EXPECT_QUERIES(db, 0, {
    EXPECT_THAT(keys_of(customers.fetched(customers[0], CustomerFinder::accounts)), ElementsAre(10, 11));
    EXPECT_THAT(keys_of(customers.fetched(customers[0], CustomerFinder::accounts_over(0))), ElementsAre(10));
    EXPECT_THAT(keys_of(customers.fetched(customers[0], entries)), ElementsAre(1, 2));
  });
  EXPECT_THROW((void)customers.fetched(customers[0], CustomerFinder::homeland), Invalid);
  EXPECT_THROW((void)customers.fetched(customers[0], CustomerFinder::accounts_over(5)), Invalid);
  customers = db.query<Customer>().where(CustomerFinder::customer_id == 1).fetch(CustomerFinder::homeland).list();
  EXPECT_EQ(customers.fetched(customers[0], CustomerFinder::homeland)->code(), "UK");
}

TEST_P(Typed, AValueThroughARelationshipIsNullWhereTheOwnerFailsItsCondition) {
  const auto name = EntryFinder::opened_account[AccountFinder::name];
  EXPECT_THAT(found(name == "savings"), ElementsAre(1, 1));
  EXPECT_THAT(found(name.is_null()), ElementsAre(2));
}

TEST_F(TypedOnce, ARelationshipToATextKeyCountsNoReference) {
  const Customer ada = db.get<Customer>(1);
  ASSERT_TRUE(eventually([&] {
    const std::uint64_t hits = db.stats().hits;
    return ada.homeland(db) && db.stats().hits > hits;
  }));
  const std::optional<Country> first = ada.homeland(db);
  const auto references = first->row().data()->references.load();
  const std::optional<Country> second = ada.homeland(db);
  EXPECT_EQ(second->code(), "UK");
  EXPECT_EQ(first->row().data()->references.load(), references);
}

TEST_P(Typed, FiltersWithEveryOperation) {
  using C = CustomerFinder;
  using A = AccountFinder;
  const std::optional<std::string> nothing;
  const std::vector<std::pair<Condition<Customer>, Ids>> customers{
      {{}, {1, 3, 4, 5}},
      {Condition<Customer>::none(), {}},
      {C::country == "UK", {1, 3}},
      {"UK" == C::country, {1, 3}},
      {C::last_name == std::string(100, 'x'), {}},
      {C::country != "UK", {4}},
      {C::country == nothing, {5}},
      {C::country != std::nullopt, {1, 3, 4}},
      {C::email.is_null() && !(C::country == "US"), {3}},
      {C::customer_id < 3 || C::customer_id >= 5, {1, 5}},
      {C::customer_id.between(3, 4), {3, 4}},
      {C::customer_id.in({1, 2, 5}), {1, 5}},
      {C::last_name.not_in(std::vector<std::string>{"Turing", "Noether"}), {1, 4}},
      {C::customer_id.in(Ids()), {}},
      {C::last_name.starts_with("Lo") || C::last_name.ends_with("ing"), {1, 3}},
      {C::last_name.contains("%_"), {4}},
      {C::last_name.like("_uring"), {3}},
      {C::last_name.matches("*o?e*"), {1}},
      {C::last_name.matches_any({"T*", "N*", "'*"}), {3, 5}},
      {C::last_name.lower() == "turing" || C::last_name.upper().substring(1, 3) == "OE", {3, 5}},
      {C::country + "/" + C::customer_id.to_text() == "UK/3", {3}},
      {C::accounts.any(A::balance > -100), {1, 3, 4}},
      {C::accounts.none(), {5}},
      {C::accounts.then(A::entries).any(EntryFinder::amount < Decimal("200.01")), {3}},
      {C::accounts_over(2000).any() || C::accounts_among({30}).any(), {3, 4}},
      {C::homeland[CountryFinder::name].ends_with("States"), {4}},
      {Condition<Customer>(parse_filter(db.model(), db.model().named("Customer"), "customerId = 4")), {4}},
  };
  for (std::size_t i = 0; i < customers.size(); ++i) {
    EXPECT_EQ(found(customers[i].first), customers[i].second) << "customer case " << i;
  }
  const std::vector<std::pair<Condition<Account>, Ids>> accounts{
      {A::balance == 200, {30}},
      {A::account_id == A::customer_id * 10, {10, 30, 40}},
      {A::balance.abs() == -A::balance, {11}},
      {(A::account_id + 1 - A::customer_id) % 2 == 1 && A::balance / 4 > 100, {40}},
      {A::opened == january(5), {11}},
      {A::opened.year() == 2020 && A::opened.month() > A::opened.day(), {40}},
      {A::name.to_integer() == 42, {40}},
      {tuple_of(A::customer_id, A::name).in({{1, "savings"}, {3, "current"}}), {10}},
  };
  for (std::size_t i = 0; i < accounts.size(); ++i) {
    EXPECT_EQ(found(accounts[i].first), accounts[i].second) << "account case " << i;
  }
}

TEST_P(Typed, OrdersPagesCountsAndStreams) {
  using A = AccountFinder;
  const auto richest = db.query<Account>().order_by(A::balance.desc());
  EXPECT_THAT(keys_of(richest.list()), ElementsAre(40, 10, 30, 11));
  EXPECT_THAT(keys_of(richest.offset(1).limit(2).list()), ElementsAre(10, 30));
  EXPECT_THAT(keys_of(richest.after(richest.limit(2).list().back()).list()), ElementsAre(30, 11));
  EXPECT_THAT(keys_of(richest.cursor()), ElementsAre(40, 10, 30, 11));
  EXPECT_EQ(richest.cursor().next(), richest.first());
  EXPECT_THAT(keys_of(db.query<Account>().order_by(A::customer[CustomerFinder::last_name].desc(), A::balance).list()),
              ElementsAre(30, 11, 10, 40));
  EXPECT_EQ(richest.where(A::customer_id == 1).where(A::balance < 0).one()->account_id(), 11);
  EXPECT_THAT(error_of<Invalid>([&] { (void)richest.one(); }),
              HasSubstr("Account(accountId=40) and Account(accountId=10)"));
  EXPECT_EQ(richest.where(A::name == "savings").count(), 2U);
  EXPECT_TRUE(richest.exists());
  EXPECT_FALSE(richest.where(A::name == "loan").exists());
  EXPECT_THROW((void)richest.list()[4], Invalid);

  db.transact([](Transaction& tx) { tx.insert(TradeData{.desk = "LDN", .trade_id = 8, .quantity = 5}); });
  const auto trades = db.query<Trade>().order_by(TradeFinder::quantity);
  EXPECT_THAT(keys_of(db.query<Trade>(source("LDN")).list()), ElementsAre(8));
  EXPECT_THAT(keys_of(trades.sources({"NYC", "LDN"}).list()), ElementsAre(8, 7));
  EXPECT_EQ(trades.all_sources().count(), 2U);
  EXPECT_THROW((void)trades.list(), Invalid);
}

TEST_P(Typed, ProjectsAggregatesAndCombines) {
  using A = AccountFinder;
  using std::tuple;
  const auto accounts = db.query<Account>();
  EXPECT_THAT(accounts.where(A::customer_id == 3).select(A::account_id, A::opened, A::balance * 2).list(),
              ElementsAre(tuple(30, std::nullopt, 400.0)));
  EXPECT_THAT(accounts.select(A::customer_id).distinct().order_by(A::customer_id).list(), ElementsAre(1, 3, 4));
  EXPECT_EQ(
      accounts.select(count(), A::opened.count(), A::name.count_distinct(), A::opened.max(), A::balance.min()).one(),
      tuple(4, 3, 3, Date(std::chrono::year(2020) / 7 / 1), -20.0));
  EXPECT_EQ(db.query<Entry>().select(EntryFinder::amount.sum()).one(), Decimal(1700));
  EXPECT_EQ(accounts.where(A::balance > 1e9).select(A::balance.sum()).one(), std::nullopt);
  EXPECT_EQ(accounts.where(A::customer_id == 1)
                .select(A::account_id.average(), A::account_id.sample_variance(), A::account_id.population_deviation())
                .one(),
            tuple(10.5, 0.5, 0.5));

  struct Total {
    int customer;
    std::optional<double> balance;
  };
  const std::vector<Total> totals = accounts.select(A::customer_id, A::balance.sum())
                                        .group_by(A::customer_id)
                                        .having(A::balance.sum() > 1000 || count() > 5)
                                        .order_by(A::balance.sum().desc())
                                        .list<Total>();
  ASSERT_EQ(totals.size(), 2U);
  EXPECT_EQ(tuple(totals[1].customer, totals[1].balance), tuple(1, 1480.0));

  const auto id = CustomerFinder::customer_id;
  const auto everyone = db.query<Customer>().select(id);
  const auto holders = accounts.select(A::customer_id);
  EXPECT_THAT(everyone.except(holders).list(), ElementsAre(5));
  EXPECT_THAT(everyone.intersect(holders).order_by(id).list(), ElementsAre(1, 3, 4));
  EXPECT_THAT(everyone.union_with(holders).order_by(id.desc()).offset(1).limit(2).list(), ElementsAre(4, 3));
  EXPECT_THAT(everyone.order_by(id).limit(1).union_all(holders).order_by(id).list(), ElementsAre(1, 1, 1, 3, 4));
  EXPECT_THROW((void)everyone.except(holders).order_by(CustomerFinder::country), Invalid);
  EXPECT_THROW((void)everyone.except(holders.except(holders)), Invalid);
}

TEST_F(TypedOnce, ObjectsAreEqualAndHashByKey) {
  const Account before = db.get<Account>(10);
  db.transact([](Transaction& tx) { tx.edit<Account>(10).set_balance(1); });
  const std::unordered_set<Account> set{before, db.get<Account>(10), db.get<Account>(11)};
  EXPECT_EQ(set.size(), 2U);
  EXPECT_EQ(before.balance(), 1500);

  db.transact([](Transaction& tx) { tx.insert(TradeData{.desk = "LDN", .trade_id = 7}); });
  EXPECT_NE(db.get<Trade>(source("NYC"), 7), db.get<Trade>(source("LDN"), 7));
}

TEST_F(TypedOnce, BorrowingLeavesTheReferenceCountAlone) {
  const Account owned = db.get<Account>(10);
  const auto& references = owned.row().data()->references;
  const auto before = references.load();
  {
    auto scope = db.borrow();
    const auto borrowed = scope.find<Account>(10);
    EXPECT_EQ(borrowed->row().data(), owned.row().data());
    EXPECT_EQ(references.load(), before);
    const std::optional<Account> copy = borrowed.owned();
    EXPECT_EQ(references.load(), before + 1);
  }
  EXPECT_EQ(references.load(), before);
}

TEST(TypedConditions, OwnTheirText) {
  std::string name = "savings";
  const Condition<Account> condition = AccountFinder::name == name;
  name = "changed";
  EXPECT_EQ(Condition<Account>(condition).filter()->operands.at(1)->value, Value("savings"));
  EXPECT_THROW((void)(AccountFinder::account_id == UINT64_MAX), Invalid);
  EXPECT_THROW((void)AccountFinder::name.matches("it'"), Invalid);
}

TEST_F(TypedOnce, RefreshesClearsAndSubscribesByClass) {
  const Account account = db.get<Account>(10);
  sandbox.run_sql("UPDATE ACCOUNT SET BALANCE = 1");
  EXPECT_EQ(db.get<Account>(10).balance(), 1500);
  EXPECT_EQ(db.query<Account>().where(AccountFinder::account_id == 10).bypass_cache().one()->balance(), 1);
  EXPECT_EQ(db.refresh(account)->balance(), 1);
  sandbox.run_sql("UPDATE ACCOUNT SET BALANCE = 2");
  db.clear_cache<Account>();
  EXPECT_EQ(db.get<Account>(10).balance(), 2);

  std::atomic<bool> heard = false;
  const Subscription subscription =
      db.subscribe<Account>([&](const ChangeEvent& event) { heard = event.mapped->name == "Account"; });
  db.transact([&](Transaction& tx) { tx.edit(account).set_balance(3); });
  EXPECT_TRUE(eventually([&] { return heard.load(); }));
}

TEST_F(TypedOnce, SubscribesToAQuery) {
  std::atomic<double> rise = 0;
  std::atomic<bool> has_begun = false;
  const Subscription subscription = db.subscribe(
      db.query<Account>().where(AccountFinder::account_id == 10), [&](const LiveUpdate<List<Account>>& update) {
        for (const ResultChange& change : update.changes) {
          if (change.kind == ResultChange::Kind::changed) {
            rise = update.result[change.to].balance() - update.earlier[change.from].balance();
          }
        }
        has_begun = true;
      });
  ASSERT_TRUE(eventually([&] { return has_begun.load(); }));
  db.transact([&](Transaction& tx) { tx.edit<Account>(10).set_balance(1503); });
  EXPECT_TRUE(eventually([&] { return rise == 3; }));
}

TEST_F(TypedOnce, RefusesADatabaseOfAnotherModel) {
  const std::array<std::filesystem::path, 1> lists{bank_folder + "BankClassList.xml"};
  testing::Sandbox other(read_model(lists).model, bank_options());
  const Account account = db.get<Account>(10);
  const std::vector<std::function<void()>> uses{
      [&] { (void)other->find<Account>(10); },
      [&] { (void)other->find<Entry>(10, 1); },
      [&] { (void)other->query<Account>(); },
      [&] { (void)account.customer(*other); },
      [&] { (void)other->detach(account); },
      [&] { (void)other->to_json(account); },
      [&] { other->refresh(account); },
      [&] { other->begin().insert(AccountData{}); },
      [&] { other->begin().remove(account); },
      [&] {
        auto scope = other->borrow();
        (void)scope.find<Account>(10);
      },
  };
  for (const auto& use : uses) {
    EXPECT_THAT(error_of<Invalid>(use), HasSubstr("was generated for another model"));
  }
  EXPECT_THAT(error_of<Invalid>([] { typed::checked_layout(bank::model(), 1); }), HasSubstr("attune generate"));
}

}  // namespace
}  // namespace attune::test
