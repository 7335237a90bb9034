// A multi-tenant job service on one thread of Asio coroutines. Start as many as you like on one database:
//
//   jobs URL NAME
//
// Each reads commands, a line at a time:
//   submit TENANT TEXT   queues a job
//   work                 runs jobs, the shortest first, until there are none
//   usage TENANT         says how many jobs and characters the tenant has had
//   explain | metrics    shows what the cache does
#include <asio/co_spawn.hpp>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/read_until.hpp>
#include <asio/redirect_error.hpp>
#include <unistd.h>

#include <atomic>
#include <iostream>
#include <sstream>
#include <string>

#include "attune/asio.hpp"
#include "attune/attune.hpp"
#include "jobs_model.hpp"

namespace {

using namespace jobs;
using namespace std::chrono_literals;
using asio::awaitable;
using asio::use_awaitable;

// Locks and upserts settle every race here, so a transaction that had to be run again would be a mistake.
constexpr attune::TransactionOptions once{.isolation = attune::Isolation::read_committed, .retries = 0};

void submit(attune::Transaction& tx, const std::string& slug, const std::string& text) {
  const attune::Uuid tenant =
      tx.upsert(TenantData{.slug = slug}, attune::on_conflict(TenantFinder::by_slug).do_nothing());
  tx.insert(JobData{.tenant_id = tenant, .text = text});
}

bool run_next_job(attune::Transaction& tx, const std::string& worker) {
  const std::optional<Job> job = tx.query<Job>(attune::for_update.skip_locked())
                                     .where(JobFinder::worker.is_null())
                                     .order_by(attune::sql("length($1)", JobFinder::text).as<int>())
                                     .first();
  if (!job) {
    return false;
  }
  tx.edit(*job).set_worker(worker);
  const auto& amount = UsageFinder::amount;
  tx.upsert_all({UsageData{.tenant_id = job->tenant_id(), .metric = "jobs", .amount = 1},
                 UsageData{.tenant_id = job->tenant_id(), .metric = "characters", .amount = std::ssize(job->text())}},
                attune::on_conflict().set(amount.to(amount + attune::incoming(amount))));
  return true;
}

std::string usage_of(attune::Database& db, const std::string& slug) {
  const std::optional<Tenant> tenant = db.find(TenantFinder::by_slug, slug);
  if (!tenant) {
    return "no such tenant";
  }
  std::string line = slug + ":";
  for (const Usage& usage :
       db.query<Usage>().where(UsageFinder::tenant_id == tenant->id()).order_by(UsageFinder::metric).list()) {
    line += " " + std::to_string(usage.amount()) + " " + usage.metric();
  }
  return line;
}

class Service {
 public:
  Service(asio::io_context& loop, const std::string& url, std::string name)
      : name_(std::move(name)), db_(open(url)), async_(db_, loop.get_executor(), {.threads = 2}) {}

  awaitable<void> serve() {
    asio::posix::stream_descriptor input(co_await asio::this_coro::executor, dup(STDIN_FILENO));
    std::string buffer;
    for (asio::error_code ended;;) {
      const std::size_t length = co_await asio::async_read_until(input, asio::dynamic_buffer(buffer), '\n',
                                                                 asio::redirect_error(use_awaitable, ended));
      if (ended) {
        co_return;
      }
      std::istringstream line(buffer.substr(0, length));
      buffer.erase(0, length);
      std::string reply;
      try {
        reply = co_await answer(line);
      } catch (const attune::Error& error) {
        reply = "refused " + error.details().class_name + ": " + error.what();
      }
      std::cout << reply << '\n' << std::flush;
    }
  }

 private:
  attune::Database open(const std::string& url) {
    attune::Options options{.url = url};
    attune::init(options, jobs::model());
    options.loggers.on_statement = [this](const attune::StatementEvent& /*event*/) { ++statements_; };
    return attune::open(options, jobs::model());
  }

  awaitable<std::string> answer(std::istringstream& line) {
    std::string command;
    std::string tenant;
    std::string text;
    std::getline(line >> command >> tenant >> std::ws, text);
    if (command == "submit") {
      co_await async_.transact(once, [&](attune::Transaction& tx) { submit(tx, tenant, text); }, use_awaitable);
      co_return "queued";
    }
    if (command == "work") {
      co_return "ran " + std::to_string(co_await work());
    }
    if (command == "usage") {  // a hit never leaves this thread
      co_return co_await async_.read(5s, [&](attune::Database& db) { return usage_of(db, tenant); }, use_awaitable);
    }
    if (command == "explain") {
      const auto explain = [](attune::Database& db) {
        return db.query<Job>().where(JobFinder::worker.is_null()).explain();
      };
      co_return to_text(co_await async_.read(explain, use_awaitable));
    }
    if (command == "metrics") {
      co_return to_prometheus(db_.stats()) + "jobs_statements_total " + std::to_string(statements_);
    }
    co_return "the commands are submit, work, usage, explain and metrics";
  }

  awaitable<int> work() {
    const auto next = [this](attune::Transaction& tx) { return run_next_job(tx, name_); };
    for (int count = 0;; ++count) {
      const bool has_run = co_await async_.transact(once, next, use_awaitable);
      if (!has_run) {
        co_return count;
      }
    }
  }

  std::string name_;
  std::atomic<std::uint64_t> statements_{0};
  attune::Database db_;
  attune::AsyncDatabase async_;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "usage: jobs URL NAME\n";
    return 2;
  }
  asio::io_context loop;
  Service service(loop, argv[1], argv[2]);
  asio::co_spawn(loop, service.serve(), [](const std::exception_ptr& error) {
    if (error) {
      std::rethrow_exception(error);
    }
  });
  loop.run();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
