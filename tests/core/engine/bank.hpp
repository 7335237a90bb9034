// Two customers and three accounts, behind a pool that tests can pause.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>

#include "attune/init.hpp"
#include "attune/open.hpp"
#include "attune/parse_filter.hpp"
#include "attune/shard_router.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {

// Each hook runs once: just before the next query for rows, or just after it.
class PausingPool final : public ConnectionSource, public Router, public std::enable_shared_from_this<PausingPool> {
 public:
  enum class Step { before_query, after_query };

  explicit PausingPool(const std::string& url)
      : pool_(pools_.pool(url, {.connect_timeout = std::chrono::seconds(60)})) {}

  void at(Step step, std::function<void()> hook) {
    const std::lock_guard lock(mutex_);
    hooks_[step] = std::move(hook);
  }

  Dialect dialect() const override { return pool_->dialect(); }
  std::string name() const override { return pool_->name(); }
  std::unique_ptr<Connection> open_dedicated(std::chrono::milliseconds timeout) override {
    return pool_->open_dedicated(timeout);
  }
  ConnectionHandle acquire() override {
    pass(Step::before_query);
    auto inner = std::make_shared<ConnectionHandle>(pool_->acquire());
    return {inner->get(), [this, inner](Connection*) {
              inner->reset();
              pass(Step::after_query);
            }};
  }
  Route route(const Value& /*source*/) override { return {shared_from_this()}; }
  std::vector<Value> sources(Type /*type*/) override { return {}; }

 private:
  void pass(Step step) {
    std::unique_lock lock(mutex_);
    const auto hook = std::exchange(hooks_[step], nullptr);
    lock.unlock();
    if (hook) {
      hook();
    }
  }

  Pools pools_;
  std::shared_ptr<ConnectionSource> pool_;
  std::mutex mutex_;
  std::map<Step, std::function<void()>> hooks_;
};

class Bank : public ::testing::TestWithParam<DatabaseAndCache> {
 protected:
  Bank() {
    options.lease = std::chrono::milliseconds(200);
    options.managers[0].router = pool;
    options.managers[0].shards = {};
  }

  static bool on_postgres() { return std::get<0>(GetParam()) == Dialect::postgres; }
  ClassOptions& class_options() { return options.managers[0].defaults; }

  void create() {
    init_databases(model, make_settings(options, *model), {.foreign_keys = false});
    outside.sql(
        "insert into CUSTOMER(ID, NAME) values (7, 'Ada'), (8, 'Grace');"
        "insert into ACCOUNT(ID, CUSTOMER_ID, BALANCE) values (1, 7, 100), (2, 7, 200), (3, 8, 300)");
  }
  void open_bank() { db.emplace(open(options, model)); }
  void create_and_open() {
    create();
    open_bank();
  }

  Lines balances_of(const RowList& rows) const {
    Lines lines = show(*model, rows, {"balance"});
    std::ranges::sort(lines);
    return lines;
  }
  std::function<Lines()> balances(const std::string& filter) {
    return [this, filter] { return balances_of(rows_where(*db, "Account", filter).list); };
  }
  std::function<Lines()> balance_by_key(std::int64_t id) {
    return [this, id] {
      const Row row = db->find_by_integer(account.index, id);
      return balances_of(row ? RowList({row}) : RowList());
    };
  }
  Lines cached(const std::string& filter) { return once_cached(*db, balances(filter)); }
  ClassStats account_stats() {
    const std::vector<ClassStats> classes = db->stats().classes;
    return *std::ranges::find(classes, "Account", &ClassStats::name);
  }
  void set_balance(std::int64_t id, int balance) {
    const ValueView key = id;
    db->transact([&](Transaction& tx) { tx.edit_row(account, {&key, 1}).set(account.attribute("balance"), balance); });
  }

  // Returns once the feed has applied the write, which a marker written after it shows.
  void write_outside(const std::string& sql) {
    outside.sql(sql);
    for (std::atomic<bool> applied = false; !applied;) {
      const int marker = ++markers_;
      std::atomic<bool> missed = false;
      const Subscription subscription = db->subscribe(model->named("Marker"), [&](const ChangeEvent& event) {
        applied = applied || event.key == std::vector<Value>{marker};
        missed = missed || event.kind == ChangeEvent::Kind::missed;
      });
      outside.sql("insert into MARKER(ID) values (" + std::to_string(marker) + ")");
      ASSERT_TRUE(eventually([&] { return applied || missed; }));
    }
    db->stats();  // waits for the rest of the marker's batch
  }

  std::shared_ptr<const Model> model = model_of({
      {"Customer", R"(<Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
          <Attribute name="name" javaType="String" columnName="NAME" maxLength="40"/>
          <Relationship name="accounts" relatedObject="Account" cardinality="one-to-many"
                        reverseRelationshipName="customer">this.id = Account.customerId</Relationship>
          <Index name="byName" unique="true">name</Index>)"},
      {"Account", R"(<Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
          <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" nullable="false"/>
          <Attribute name="balance" javaType="int" columnName="BALANCE" nullable="false"/>)"},
      {"Marker", R"(<Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>)"},
  });
  const Class& customer = model->named("Customer");
  const Class& account = model->named("Account");
  TestDatabase outside{std::get<0>(GetParam())};
  std::shared_ptr<PausingPool> pool = std::make_shared<PausingPool>(outside.url());
  Options options = options_for(outside.url(), std::get<1>(GetParam()));
  std::optional<Database> db;

 private:
  std::atomic<int> markers_ = 0;
};

}  // namespace attune::test
