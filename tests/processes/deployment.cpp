#include "tests/processes/deployment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <thread>

#include "attune/connection.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

void await(const std::string& what, const std::function<bool()>& condition) {
  if (!eventually(condition)) {
    throw std::runtime_error("waited in vain for " + what);
  }
}

}  // namespace

std::string loopback(int port) { return fmt::format("127.0.0.1:{}", port); }

nlohmann::json Node::answer() {
  auto json = nlohmann::json::parse(read_line().value_or("{}"));
  if (!json.value("ok", false)) {
    throw std::runtime_error("attune exec failed: " + json.dump() + errors());
  }
  return json;
}

nlohmann::json Node::stats() {
  write("{\"op\":\"stats\"}\n");
  return answer();
}

void Node::set_balance(int id, int balance) {
  write(fmt::format(R"({{"op":"transact","steps":[{{"op":"set","class":"Account","key":{{"id":{}}},)"
                    R"("values":{{"balance":{}}}}}]}})"
                    "\n",
                    id, balance));
  answer();
}

void Node::ask_for(const std::string& where) { write(R"({"op":"find","class":"Account","where":")" + where + "\"}\n"); }

Balances Node::balances_answered() {
  const nlohmann::json json = answer();
  Balances found;
  for (const auto& row : json.at("rows")) {
    found.push_back(row.at("balance"));
  }
  std::ranges::sort(found);
  return found;
}

Balances Node::balances(const std::string& where) {
  ask_for(where);
  return balances_answered();
}

Balances Node::balances_on_waking(const std::string& where) {
  ask_for(where);
  signal(SIGCONT);
  return balances_answered();
}

std::optional<Balances> Node::from_cache(const std::string& where) {
  const nlohmann::json before = stats();
  Balances found = balances(where);
  const nlohmann::json after = stats();
  const bool hit = after["hits"] > before["hits"] && after["database_reads"] == before["database_reads"];
  return hit ? std::optional(std::move(found)) : std::nullopt;
}

Balances Node::once_cached(const std::string& where) {
  std::optional<Balances> found;
  await("a hit on " + where, [&] { return (found = from_cache(where)).has_value(); });
  return *found;
}

void Node::await_feed(const std::string& feed) {
  await("the feed " + feed, [&] { return stats()["feed"] == feed; });
}

Deployment::Deployment(std::string url, Layout layout) : url_(std::move(url)), layout_(std::move(layout)) {
  write_model(folder_, {{"Account", R"(
      <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
      <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" nullable="false"/>
      <Attribute name="balance" javaType="int" columnName="BALANCE" nullable="false"/>
      <Index name="byCustomer">customerId</Index>)"},
                        {"Note", R"(<Attribute name="text" javaType="String" columnName="TXT" primaryKey="true"/>)"}});
  if (const Finished init = run_attune({"init", "--config", config()}); init.status != 0) {
    throw std::runtime_error(init.err);
  }
  sql("INSERT INTO account VALUES (1, 7, 100), (2, 7, 200), (3, 8, 300)");
}

std::string Deployment::config(const Layout& layout) {
  std::string servers;
  for (const int port : layout.servers) {
    servers += (servers.empty() ? "" : ",") + loopback(port);
  }
  const std::string xml = fmt::format(
      R"(<MithraRuntime><Model classList="ClassList.xml"/><Coherence mode="{}" lease="{}" {} {}/>
         <ConnectionManager><Property name="url" value="{}"/>
           <MithraObjectConfiguration className="sample.Account" cacheType="{}"/>
           <MithraObjectConfiguration className="sample.Note" cacheType="partial"/>
         </ConnectionManager></MithraRuntime>)",
      layout.mode, layout.lease.count(), servers.empty() ? "" : "server=\"" + servers + "\"", layout.security,
      layout.url.empty() ? url_ : layout.url, layout.cache);
  return folder_.write(fmt::format("runtime{}.xml", ++files_), xml);
}

void Deployment::sql(const std::string& script) const {
  connect(url_, {.timeout = std::chrono::seconds(60)})->execute_script(script);
}

std::unique_ptr<Process> Deployment::start_server(std::size_t index, const std::vector<std::string>& options) {
  std::vector<std::string> command{program("attune-notifyd"), "--config", config(), "--listen",
                                   loopback(layout_.servers.at(index))};
  command.insert(command.end(), options.begin(), options.end());
  auto server = std::make_unique<Process>(command);
  await("the server to speak", [&] { return server->errors().find("attune-notifyd: ") != std::string::npos; });
  EXPECT_THAT(server->errors(), ::testing::HasSubstr("listening on"));
  return server;
}

nlohmann::json Deployment::database_status(std::size_t server) {
  const Finished status = run_attune(
      {"status", "--config", config(), "--server", loopback(layout_.servers.at(server)), "--format", "json"});
  return nlohmann::json::parse(status.out)["servers"][0]["databases"][0];
}

void Deployment::await_role(std::size_t server, const std::string& role) {
  await("the role " + role, [&] { return database_status(server)["role"] == role; });
}

void Deployment::start_readers(const Layout& layout, const std::string& feed) {
  for (const char* cache : {"partial", "full"}) {
    Layout own = layout;
    own.cache = cache;
    readers_.push_back(std::make_unique<Node>(config(own)));
    readers_.back()->await_feed(feed);
  }
  expect_cached("id = 1", {100});
  expect_cached("id = 4", {});
  expect_cached("customerId = 7", {100, 200});
  expect_cached("customerId = 8", {300});
}

void Deployment::each_reader(const std::function<void(Node&)>& action) {
  for (std::size_t i = 0; i < readers_.size(); ++i) {
    SCOPED_TRACE(i % 2 == 0 ? "partial cache" : "full cache");
    action(*readers_[i]);
  }
}

void Deployment::expect_after_lease(const std::string& where, const Balances& wanted) {
  std::this_thread::sleep_for(layout_.lease);
  expect_now(where, wanted);
  expect_cached(where, wanted);
}

void Deployment::expect_now(const std::string& where, const Balances& wanted) {
  each_reader([&](Node& reader) { EXPECT_EQ(reader.balances(where), wanted) << where; });
}

void Deployment::expect_cached(const std::string& where, const Balances& wanted) {
  each_reader([&](Node& reader) { EXPECT_EQ(reader.once_cached(where), wanted) << where; });
}

}  // namespace attune::test
