// Wallets whose tenant is in a column, on three PostgreSQL servers: the tenant a on the first, b and c on the others.
#pragma once

#include <fmt/core.h>

#include <array>

#include "attune/attune.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"
#include "tests/support/postgres_cluster.hpp"

namespace attune::test {

class ThreeServers : public ::testing::Test {
 protected:
  using Texts = std::vector<std::string>;
  static constexpr std::chrono::milliseconds lease{400};
  static constexpr int wallets = 20;  // of each tenant, with 100 in each

  void SetUp() override {
    write_model(folder, {{"Wallet", R"(<SourceAttribute name="tenant" javaType="String" columnName="TENANT"/>
        <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
        <Attribute name="balance" javaType="long" columnName="BALANCE" nullable="false"/>)"}});
    config = folder.write(
        "runtime.xml",
        fmt::format(
            R"(<MithraRuntime><Model classList="ClassList.xml"/><Coherence lease="{0}"/><ConnectionManager><Shard source="a" url="{1}"/>
           <Shard source="b" url="{2}"/><Shard source="c" url="{3}"/><Shard source="m" url="{1}"/></ConnectionManager></MithraRuntime>)",
            lease.count(), servers[0].url(), servers[1].url(), servers[2].url()));
    ASSERT_EQ(run_attune({"init", "--config", config}).status, 0);
    for (std::size_t at = 0; at < servers.size(); ++at) {
      servers[at].sql(fmt::format("INSERT INTO WALLET SELECT '{}', n, 100 FROM generate_series(0, {}) n", tenants[at],
                                  wallets - 1));
    }
  }

  static void add(Transaction& tx, const std::string& tenant, int id, std::int64_t amount) {
    const Class& wallet = tx.model().named("Wallet");
    tx.edit_row(wallet, std::array{ValueView(tenant), ValueView(std::int64_t{id})})
        .increment(wallet.attribute("balance"), amount);
  }
  static std::int64_t balance_in(Session& session, const std::string& tenant, int id) {
    const Class& wallet = session.model().named("Wallet");
    AsOf dates;
    const Row row = session.find_row(wallet, std::array{ValueView(tenant), ValueView(std::int64_t{id})}, dates);
    return row ? row.get(wallet.attribute("balance").field).get<std::int64_t>() : -1;
  }
  std::string value_at(std::size_t server, const std::string& query) const {
    std::string value;
    connect(servers[server].url())->query({query}, [&](const ResultRow& row) { value += to_text(row.get(0)); });
    return value;
  }

  static std::vector<std::string> settings() { return {"max_prepared_transactions=40"}; }
  static constexpr std::array<const char*, 3> tenants{"a", "b", "c"};
  std::array<PostgresCluster, 3> servers{PostgresCluster(settings()), PostgresCluster(settings()),
                                         PostgresCluster(settings())};
  TempFolder folder;
  std::string config;
};

}  // namespace attune::test
