// Everything but the reads of databases runs on one strand. There is always a thread more than there are reads, so
// a database that hangs holds up nothing else.
#include "notify/net/server.hpp"

#include <asio/post.hpp>
#include <asio/steady_timer.hpp>

#include <deque>
#include <future>
#include <map>
#include <thread>

#include "notify/net/database_duty.hpp"
#include "notify/net/listen.hpp"
#include "notify/net/pipe.hpp"
#include "notify/net/tls.hpp"

namespace attune::detail {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t most_reads_at_once = 24;  // and half as many of databases that have failed

std::vector<std::string> names_of(const std::vector<std::shared_ptr<ConnectionSource>>& databases) {
  std::vector<std::string> names;
  names.reserve(databases.size());
  for (const auto& database : databases) {
    names.push_back(database->name());
  }
  return names;
}

class SocketServer final : public Server, public Transport {
 public:
  SocketServer(const std::vector<std::shared_ptr<ConnectionSource>>& databases, const ServerOptions& options)
      : log_(Log::notify(options.loggers)),
        tls_(server_tls(options.notify)),
        switchboard_(names_of(databases), options.notify.token, options.limits, *this) {
    const bool secure = tls_ && !options.notify.token.empty();
    listen_on(acceptor_, options.listen, !secure && !options.allow_insecure);
    address_ = endpoint_text(acceptor_.local_endpoint());
    log_.info("listening on {}, {} TLS and {} a token", address_, tls_ ? "with" : "without",
              options.notify.token.empty() ? "without" : "with");
    for (std::size_t i = 0; i < databases.size(); ++i) {
      duties_.emplace_back(databases[i], switchboard_.database(i), strand_, options.log_retention, pruning_, log_,
                           [this] { work(); });
    }
    asio::post(strand_, [this] {
      accept();
      work();
    });
    for (std::size_t i = 0; i <= std::min(databases.size(), most_reads_at_once); ++i) {
      threads_.emplace_back([this] { context_.run(); });
    }
  }

  // NOLINTNEXTLINE(bugprone-exception-escape): with its threads still running, it could only terminate
  ~SocketServer() override {
    // Clients hear of it at once, even if a read is stuck.
    asio::post(strand_, [this] {
      stopping_ = true;
      while (!pipes_.empty()) {
        const auto pipe = pipes_.begin()->second;
        pipe->end("the server is stopping");
      }
      context_.stop();
    });
    for (std::thread& thread : threads_) {
      thread.join();
    }
  }

  std::string address() const override { return address_; }

  ServerStatus status() override {
    auto answer = std::make_shared<std::promise<ServerStatus>>();
    auto future = answer->get_future();
    asio::post(strand_, [this, answer] { answer->set_value(switchboard_.status(Clock::now())); });
    return future.get();
  }

 private:
  void send(ClientId client, std::string_view bytes) override { pipes_.at(client)->send(bytes); }
  std::size_t queued(ClientId client) const override { return pipes_.at(client)->queued(); }
  void close(ClientId client) override { pipes_.at(client)->close(); }

  // At most one warning a second, so that a stranger cannot fill the disk.
  void rejected(const std::string& address, const std::string& reason) override {
    if (const Instant now = Clock::now(); now >= quiet_until_) {
      quiet_until_ = now + std::chrono::seconds(1);
      log_.warn("closed the connection from {}: {}", address, reason);
    }
  }

  void accept() {
    acceptor_.async_accept([this](asio::error_code error, asio::ip::tcp::socket socket) {
      if (stopping_) {
        return;
      }
      if (!error) {
        admit(std::move(socket));
        accept();
        return;
      }
      rejected("a client", error.message());  // out of descriptors, most likely
      accept_pause_.expires_after(std::chrono::milliseconds(100));
      accept_pause_.async_wait([this](asio::error_code) { accept(); });
    });
  }

  void admit(asio::ip::tcp::socket socket) {
    asio::error_code gone;
    const std::string address = endpoint_text(socket.remote_endpoint(gone));
    const ClientId client = ++last_client_;
    if (gone || !switchboard_.admit(client, address, Clock::now())) {
      return;
    }
    Pipe::Handlers handlers;
    handlers.received = [this, client](std::string_view bytes) {
      switchboard_.received(client, bytes, Clock::now());
      work();
    };
    handlers.ended = [this, client, address](const std::string& reason) {
      if (reason.starts_with(tls_handshake_failed)) {
        rejected(address, reason);
      }
      switchboard_.closed(client);
      pipes_.erase(client);
      work();
    };
    pipes_[client] = std::make_shared<Pipe>(std::move(socket), tls_.get(), std::move(handlers));
    pipes_[client]->start_as_server();
    work();
  }

  // One that is passed over gets its turn when a read ends. The first to be asked follows the last to have begun.
  Instant start_duties(Instant now) {
    std::size_t busy = 0;
    std::size_t failing = 0;
    const auto count = [&](const DatabaseDuty& duty) {
      busy += duty.is_busy() ? 1U : 0U;
      failing += duty.is_busy() && duty.is_failing() ? 1U : 0U;
    };
    std::ranges::for_each(duties_, count);
    Instant next = never;
    for (std::size_t step = 0, first = first_duty_; step < duties_.size() && busy < most_reads_at_once; ++step) {
      DatabaseDuty& duty = duties_[(first + step) % duties_.size()];
      if (!duty.is_busy() && (!duty.is_failing() || failing < most_reads_at_once / 2)) {
        next = std::min(next, duty.work(now));
        count(duty);
        first_duty_ = duty.is_busy() ? first + step + 1 : first_duty_;
      }
    }
    return next;
  }

  // Starts whatever is due, and sets the timer for the rest.
  void work() {
    if (stopping_) {
      return;
    }
    const Instant now = Clock::now();
    switchboard_.advance(now);
    const Instant next = std::min(switchboard_.next_event(), start_duties(now));
    if (next >= timer_set_for_) {
      return;
    }
    timer_set_for_ = next;
    timer_.expires_at(next);
    timer_.async_wait([this](asio::error_code cancelled) {
      if (!cancelled) {
        timer_set_for_ = never;
        work();
      }
    });
  }

  Log log_;
  std::unique_ptr<asio::ssl::context> tls_;
  asio::io_context context_;
  Strand strand_{context_.get_executor()};
  asio::ip::tcp::acceptor acceptor_{strand_};
  asio::steady_timer accept_pause_{strand_};
  asio::steady_timer timer_{strand_};
  Instant timer_set_for_ = never;
  Instant quiet_until_ = long_ago;
  std::string address_;
  bool stopping_ = false;

  Switchboard switchboard_;
  TaskPool pruning_{1, 8};
  std::deque<DatabaseDuty> duties_;
  std::size_t first_duty_ = 0;
  std::map<ClientId, std::shared_ptr<Pipe>> pipes_;  // those of the switchboard's sessions, and those still closing
  ClientId last_client_ = 0;
  std::vector<std::thread> threads_;
};

}  // namespace

std::unique_ptr<Server> start_server(const std::vector<std::shared_ptr<ConnectionSource>>& databases,
                                     const ServerOptions& options) {
  return std::make_unique<SocketServer>(databases, options);
}

}  // namespace attune::detail
