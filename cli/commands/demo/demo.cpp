#include <fmt/core.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>
#include <thread>
#include <utility>

#include "attune/connection.hpp"
#include "attune/function_ref.hpp"
#include "cli/commands/demo/child.hpp"
#include "cli/commands/demo/demo_folder.hpp"
#include "cli/program/command.hpp"
#include "core/json/json_values.hpp"

namespace attune::cli {
namespace {

template <class... Arguments>
void say(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  fmt::print("{}\n", fmt::format(format, std::forward<Arguments>(arguments)...));
  std::fflush(stdout);
}

// Returns how many milliseconds it took.
double wait_until(const std::string& what, FunctionRef<bool()> condition) {
  const auto start = std::chrono::steady_clock::now();
  while (!condition()) {
    if (std::chrono::steady_clock::now() - start > std::chrono::minutes(1)) {
      throw Error("gave up waiting until " + what);
    }
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

// An application with a cache of its own: an `attune exec` process.
class Teller {
 public:
  Teller(std::string name, const std::string& program, const DemoFolder& folder)
      : name_(std::move(name)),
        process_({program, "exec", "--config", folder.runtime_file()}, folder.file(name_ + ".log")) {
    wait_until("teller " + name_ + " reaches the server", [&] { return stats()["feed"] == "relayed"; });
    say("   teller {} is process {}, and holds a lease from the server", name_, process_.id());
  }

  void transact(const std::string& steps) { ask(R"({"op":"transact","steps":[)" + steps + "]}"); }

  void read_often() {
    constexpr int times = 1000;
    const detail::Json before = stats();
    std::int64_t seen = 0;
    for (int i = 0; i < times; ++i) {
      seen = balance();
    }
    const detail::Json after = stats();
    const auto grown = [&](const char* counter) { return after[counter].get<int>() - before[counter].get<int>(); };
    say("   teller {} reads a balance of {}, {} times: {} from its cache, {} from the database", name_, seen, times,
        grown("hits"), grown("database_reads"));
  }

  void await_balance(std::int64_t expected) {
    const double waited = wait_until("teller " + name_ + " sees the change", [&] { return balance() == expected; });
    say("   teller {} sees a balance of {} after {:.1f} ms", name_, expected, waited);
  }

 private:
  detail::Json ask(const std::string& request) {
    detail::Json answer = detail::parse_json(process_.ask(request));
    if (answer["ok"] != true) {
      throw Error(fmt::format("teller {}: {}", name_, answer.value("message", "")));
    }
    return answer;
  }
  detail::Json stats() { return ask(R"({"op":"stats"})"); }
  std::int64_t balance() {
    detail::Json rows = ask(R"({"op":"find","class":"Account","where":"accountId = 10"})")["rows"];
    return rows.empty() ? 0 : rows[0]["balance"].get<std::int64_t>();
  }

  std::string name_;
  Child process_;
};

void show_coherence(Teller& first, Teller& second, const DemoFolder& folder) {
  say("\n2. Teller A opens an account with 100. Reading it again and again leaves the database alone.");
  first.transact(R"({"op":"insert","class":"Customer","values":{"customerId":1,"name":"Ada"}},)"
                 R"({"op":"insert","class":"Account","values":{"accountId":10,"customerId":1,"balance":100}})");
  first.read_often();
  second.read_often();

  say("\n3. Teller A commits a deposit of 50. The server tells teller B, which drops that one row.");
  first.transact(R"({"op":"increment","class":"Account","key":{"accountId":10},"values":{"balance":50}})");
  second.await_balance(150);

  const std::string update = "UPDATE ACCOUNT SET BALANCE = 999 WHERE ACCOUNT_ID = 10";
  say("\n4. Someone goes round Attune with plain SQL. A trigger logs it, and the server's next poll finds it.");
  say("   {}", update);
  connect(folder.database_url())->execute_script(update);
  first.await_balance(999);
  second.await_balance(999);
  second.read_often();
}

void show_top_five(const std::string& program, const DemoFolder& folder) {
  say("\n5. With six more accounts, someone watches the five largest.");
  const auto database = connect(folder.database_url());
  database->execute_script(
      "INSERT INTO ACCOUNT (ACCOUNT_ID, CUSTOMER_ID, BALANCE) "
      "VALUES (11, 1, 600), (12, 1, 500), (13, 1, 400), (14, 1, 300), (15, 1, 200), (16, 1, 100)");
  Child watcher(
      {program, "watch", "--config", folder.runtime_file(), "Account", "--order", "balance desc", "--limit", "5"},
      folder.file("watch.log"));
  say(R"(   attune watch Account --order "balance desc" --limit 5 is process {})", watcher.id());
  const auto repeat_lines = [&](int count) {
    for (int line = 0; line < count; ++line) {
      say("     {}", watcher.read_line());
    }
  };
  repeat_lines(5);
  const std::string update = "UPDATE ACCOUNT SET BALANCE = 700 WHERE ACCOUNT_ID = 16";
  say("   {}", update);
  database->execute_script(update);
  repeat_lines(2);
}

Exit run_demo() {
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe");
  const std::filesystem::path server_program = program.parent_path() / "attune-notifyd";
  if (!std::filesystem::exists(server_program)) {
    throw BadFile({{{server_program.string()}, "is missing; the demo needs it beside attune"}});
  }
  const DemoFolder folder;
  const int port = unused_port();
  folder.write_project(port);

  say("1. A bank starts: one SQLite database, one notification server and two applications.");
  Child({program, "init", "--config", folder.runtime_file()}, folder.file("init.log")).finish();
  say("   attune init made the tables and their change capture in {}", folder.file("bank.db"));
  const Child server({server_program, "--config", folder.runtime_file()}, folder.file("server.log"));
  say("   attune-notifyd is process {}, on 127.0.0.1:{}", server.id(), port);
  Teller first("A", program, folder);
  Teller second("B", program, folder);

  show_coherence(first, second, folder);
  show_top_five(program, folder);
  say("\nThe caches followed every change. The processes now stop, and the folder is removed.");
  return Exit::success;
}

}  // namespace

void declare_demo(Command& program) {
  program.subcommand("demo", "Shows two processes keeping their caches right, in a temporary folder", "attune demo")
      .run(run_demo);
}

}  // namespace attune::cli
