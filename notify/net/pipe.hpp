// One TCP connection, with or without TLS. `send`, `queued` and `close` may be called from any thread, and the rest
// from its executor, which runs one handler at a time. It keeps itself alive until it has closed.
#pragma once

#include <asio/ip/tcp.hpp>
#include <asio/ssl/stream.hpp>
#include <asio/steady_timer.hpp>

#include <array>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "notify/net/address.hpp"

namespace attune::detail {

inline constexpr const char* tls_handshake_failed = "the TLS handshake failed: ";  // the start of such a reason

class Pipe : public std::enable_shared_from_this<Pipe> {
 public:
  struct Handlers {
    std::function<void(std::string_view bytes)> received;
    std::function<void(const std::string& reason)> ended;  // once, however it ends
  };

  Pipe(asio::ip::tcp::socket socket, asio::ssl::context* tls, Handlers handlers);

  void start_as_server();
  void start_as_client(const Address& address);

  void send(std::string_view bytes);
  std::size_t queued() const;
  void close();  // once what was sent has left, or after a second
  void end(const std::string& reason);

 private:
  void connect(const asio::ip::tcp::resolver::results_type& endpoints, const std::string& host);
  void shake_hands(asio::ssl::stream_base::handshake_type side);
  void open();
  void read();
  void write();

  asio::ip::tcp::socket socket_;
  std::optional<asio::ssl::stream<asio::ip::tcp::socket&>> tls_;
  asio::ip::tcp::resolver resolver_;
  asio::steady_timer linger_;
  Handlers handlers_;
  std::array<char, 8192> input_{};
  bool ended_ = false;

  mutable std::mutex mutex_;  // guards what follows, and the descriptor against being closed under a direct send
  int descriptor_ = -1;       // while the pipe is open
  std::string waiting_;
  std::string writing_;
  bool write_running_ = false;
  bool closing_ = false;
};

}  // namespace attune::detail
