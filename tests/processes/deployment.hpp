// A database of accounts, with real `attune exec` and `attune-notifyd` processes on it.
#pragma once

#include <nlohmann/json.hpp>

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/process.hpp"

namespace attune::test {

using Balances = std::vector<int>;

inline constexpr std::chrono::milliseconds process_lease(300);

std::string loopback(int port);

class Node : public Process {
 public:
  explicit Node(const std::string& config) : Process({program("attune"), "exec", "--config", config}) {}

  void set_balance(int id, int balance);
  Balances balances(const std::string& where);
  Balances balances_on_waking(const std::string& where);  // the request is there before the process is continued
  std::optional<Balances> from_cache(const std::string& where);
  Balances once_cached(const std::string& where);
  void await_feed(const std::string& feed);
  nlohmann::json stats();

 private:
  void ask_for(const std::string& where);
  nlohmann::json answer();
  Balances balances_answered();
};

struct Layout {
  std::string mode = "bounded";
  std::vector<int> servers;  // their ports
  std::string security;      // more attributes of <Coherence>
  std::string cache = "partial";
  std::string url;  // in place of the deployment's
  std::chrono::milliseconds lease = process_lease;
};

class Deployment {
 public:
  // Sets the database up, with the accounts 1 and 2 of customer 7 and the account 3 of customer 8.
  Deployment(std::string url, Layout layout);

  const Layout& layout() const { return layout_; }
  const TempFolder& folder() const { return folder_; }
  std::string config() { return config(layout_); }
  std::string config(const Layout& layout);
  void sql(const std::string& script) const;

  std::unique_ptr<Process> start_server(std::size_t index = 0, const std::vector<std::string>& options = {});
  nlohmann::json database_status(std::size_t server = 0);
  void await_role(std::size_t server, const std::string& role);

  // One with a partial cache and one with a full one. Each has been seen to answer from its cache.
  void start_readers(const Layout& layout, const std::string& feed);
  void start_readers() { start_readers(layout_, layout_.servers.empty() ? "direct" : "relayed"); }
  void each_reader(const std::function<void(Node&)>& action);

  // The promise of bounded mode: the first read that starts a lease from now gives this.
  void expect_after_lease(const std::string& where, const Balances& wanted);
  void expect_now(const std::string& where, const Balances& wanted);
  void expect_cached(const std::string& where, const Balances& wanted);

 private:
  TempFolder folder_;
  std::string url_;
  Layout layout_;
  int files_ = 0;
  std::vector<std::unique_ptr<Node>> readers_;
};

}  // namespace attune::test
