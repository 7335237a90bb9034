#include "notify/net/pipe.hpp"

#include <asio/connect.hpp>
#include <asio/post.hpp>
#include <asio/write.hpp>
#include <fcntl.h>
#include <sys/socket.h>

namespace attune::detail {
namespace {

std::string reason_for(const asio::error_code& error) {
  return error == asio::error::eof || error == asio::ssl::error::stream_truncated ? "the connection was closed"
                                                                                  : error.message();
}

void expect_name(SSL* session, const std::string& host) {
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host.c_str()) != 1) {
    SSL_set1_host(session, host.c_str());
    SSL_set_tlsext_host_name(session, host.c_str());
  }
}

}  // namespace

Pipe::Pipe(asio::ip::tcp::socket socket, asio::ssl::context* tls, Handlers handlers)
    : socket_(std::move(socket)),
      resolver_(socket_.get_executor()),
      linger_(socket_.get_executor()),
      handlers_(std::move(handlers)) {
  if (tls != nullptr) {
    tls_.emplace(socket_, *tls);
  }
}

void Pipe::start_as_server() { shake_hands(asio::ssl::stream_base::server); }

void Pipe::start_as_client(const Address& address) {
  asio::error_code not_numeric;
  const asio::ip::tcp::endpoint numeric(asio::ip::make_address(address.host, not_numeric), address.port);
  if (!not_numeric) {
    connect(asio::ip::tcp::resolver::results_type::create(numeric, address.host, ""), address.host);
    return;
  }
  resolver_.async_resolve(address.host, std::to_string(address.port),
                          [self = shared_from_this(), host = address.host](asio::error_code error, const auto& found) {
                            error ? self->end(error.message()) : self->connect(found, host);
                          });
}

void Pipe::connect(const asio::ip::tcp::resolver::results_type& endpoints, const std::string& host) {
  if (ended_) {
    return;
  }
  if (tls_) {
    expect_name(tls_->native_handle(), host);
  }
  asio::async_connect(socket_, endpoints, [self = shared_from_this()](asio::error_code error, const auto&) {
    error ? self->end(error.message()) : self->shake_hands(asio::ssl::stream_base::client);
  });
}

void Pipe::shake_hands(asio::ssl::stream_base::handshake_type side) {
  if (ended_) {
    return;
  }
  const int on = 1;
  setsockopt(socket_.native_handle(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  fcntl(socket_.native_handle(), F_SETFD, FD_CLOEXEC);
  if (!tls_) {
    open();
    return;
  }
  tls_->async_handshake(side, [self = shared_from_this()](asio::error_code error) {
    if (!error) {
      self->open();
      return;
    }
    const long verdict = SSL_get_verify_result(self->tls_->native_handle());
    self->end(tls_handshake_failed +
              (verdict == X509_V_OK ? reason_for(error) : X509_verify_cert_error_string(verdict)));
  });
}

void Pipe::open() {
  if (ended_) {
    return;
  }
  {
    const std::scoped_lock lock(mutex_);
    descriptor_ = socket_.native_handle();
    write_running_ = true;
  }
  write();
  read();
}

void Pipe::read() {
  auto done = [self = shared_from_this()](asio::error_code error, std::size_t size) {
    if (error) {
      self->end(reason_for(error));
    }
    if (!self->ended_) {
      self->handlers_.received({self->input_.data(), size});
      self->read();
    }
  };
  tls_ ? tls_->async_read_some(asio::buffer(input_), done) : socket_.async_read_some(asio::buffer(input_), done);
}

void Pipe::send(std::string_view bytes) {
  const std::scoped_lock lock(mutex_);
  if (closing_) {
    return;
  }
  const bool idle = descriptor_ >= 0 && !write_running_;
  if (idle && !tls_) {
    // Waking the executor's thread would take longer than the write does. It gets only the rest, and any error.
    const ssize_t sent = ::send(descriptor_, bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    bytes.remove_prefix(std::max<ssize_t>(sent, 0));
  }
  waiting_.append(bytes);
  if (idle && !waiting_.empty()) {
    write_running_ = true;
    asio::post(linger_.get_executor(), [self = shared_from_this()] { self->write(); });
  }
}

void Pipe::write() {
  {
    const std::scoped_lock lock(mutex_);
    writing_ = std::exchange(waiting_, {});
    write_running_ = descriptor_ >= 0 && !writing_.empty();
    if (!write_running_) {
      writing_.shrink_to_fit();
      // Closing with input unread would reset the connection, and the peer might lose the last message.
      if (closing_ && descriptor_ >= 0) {
        shutdown(descriptor_, SHUT_WR);
      }
      return;
    }
  }
  auto done = [self = shared_from_this()](asio::error_code error, std::size_t) {
    error ? self->end(reason_for(error)) : self->write();
  };
  tls_ ? asio::async_write(*tls_, asio::buffer(writing_), done)
       : asio::async_write(socket_, asio::buffer(writing_), done);
}

std::size_t Pipe::queued() const {
  const std::scoped_lock lock(mutex_);
  return waiting_.size() + writing_.size();
}

void Pipe::close() {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(closing_, true)) {
    return;
  }
  const bool was_open = descriptor_ >= 0;
  const bool idle = was_open && !std::exchange(write_running_, true);
  asio::post(linger_.get_executor(), [self = shared_from_this(), was_open, idle] {
    if (!was_open || self->ended_) {
      self->end("closed");
      return;
    }
    if (idle) {
      self->write();
    }
    self->linger_.expires_after(std::chrono::seconds(1));
    self->linger_.async_wait([self](asio::error_code) { self->end("closed"); });
  });
}

void Pipe::end(const std::string& reason) {
  if (std::exchange(ended_, true)) {
    return;
  }
  {
    const std::scoped_lock lock(mutex_);
    descriptor_ = -1;
    closing_ = true;
  }
  resolver_.cancel();
  linger_.cancel();
  asio::error_code error;
  std::ignore = socket_.close(error);
  handlers_.ended(reason);
}

}  // namespace attune::detail
