#include "tests/support/tcp_proxy.hpp"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <span>
#include <system_error>
#include <utility>

namespace attune::test {
namespace {

sockaddr_in loopback_address(int port) {
  return {
      .sin_family = AF_INET, .sin_port = htons(static_cast<std::uint16_t>(port)), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

void close_socket(int& socket) {
  if (socket >= 0) {
    shutdown(socket, SHUT_RDWR);  // closing alone has no effect while another thread polls it
    close(std::exchange(socket, -1));
  }
}

std::string receive_some(int socket, bool& ended) {
  std::array<char, 16'384> block;
  const ssize_t size = ended ? 0 : recv(socket, block.data(), block.size(), MSG_DONTWAIT);
  ended = size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
  return {block.data(), size > 0 ? static_cast<std::size_t>(size) : 0};
}

void send_some(int socket, std::string& unsent) {
  if (unsent.empty()) {
    return;
  }
  const ssize_t sent = send(socket, unsent.data(), unsent.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (sent >= 0 || (errno != EAGAIN && errno != EINTR)) {
    unsent.erase(0, sent < 0 ? unsent.size() : static_cast<std::size_t>(sent));
  }
}

}  // namespace

TcpProxy::TcpProxy(int target_port)
    : target_port_(target_port), listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) {
  sockaddr_in address = loopback_address(0);
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(listener_, generic, size) != 0 || listen(listener_, SOMAXCONN) != 0 ||
      getsockname(listener_, generic, &size) != 0) {
    throw std::system_error(errno, std::generic_category(), "the proxy cannot listen");
  }
  port_ = ntohs(address.sin_port);
  thread_ = std::thread([this] { serve(); });
}

TcpProxy::~TcpProxy() {
  stopping_ = true;
  thread_.join();
  cut();
  close_socket(listener_);
}

int TcpProxy::port_of(const std::string& url) { return std::stoi(url.substr(url.rfind(':') + 1)); }

std::string TcpProxy::route(const std::string& url) const {
  const std::size_t start = url.rfind(':') + 1;
  return std::string(url).replace(start, url.find('/', start) - start, std::to_string(port_));
}

void TcpProxy::cut() {
  const std::lock_guard lock(mutex_);
  for (Link& link : std::exchange(links_, {})) {
    close_socket(link.client.socket);
    close_socket(link.server.socket);
  }
}

void TcpProxy::set_mode(Mode mode) {
  const std::lock_guard lock(mutex_);
  mode_ = mode;
}

void TcpProxy::hold() { set_mode(Mode::hold); }

void TcpProxy::resume() { set_mode(Mode::pass); }

void TcpProxy::refuse() {
  set_mode(Mode::refuse);
  cut();
}

void TcpProxy::cut_at(std::string text, Moment moment) {
  const std::lock_guard lock(mutex_);
  trigger_ = std::move(text);
  moment_ = moment;
}

bool TcpProxy::has_cut_at() const {
  const std::lock_guard lock(mutex_);
  return trigger_.empty();
}

void TcpProxy::serve() {
  while (!stopping_) {
    std::vector<pollfd> watched{{.fd = listener_, .events = POLLIN}};
    {
      const std::lock_guard lock(mutex_);
      admit();
      for (Link& link : std::span(links_).first(mode_ == Mode::pass ? links_.size() : 0)) {
        relay(link);
        for (const Side* side : {&link.client, &link.server}) {
          const auto events = static_cast<short>(side->unsent.empty() ? POLLIN : POLLIN | POLLOUT);
          watched.push_back({.fd = side->ended ? -1 : side->socket, .events = events});
        }
      }
      std::erase_if(links_, [](const Link& link) { return link.server.socket < 0; });
    }
    poll(watched.data(), watched.size(), 20);
  }
}

void TcpProxy::admit() {
  Link link{.client = {accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)}};
  if (link.client.socket < 0) {
    return;
  }
  link.server.socket = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const sockaddr_in target = loopback_address(target_port_);
  const bool reached = mode_ != Mode::refuse &&
                       ::connect(link.server.socket, reinterpret_cast<const sockaddr*>(&target), sizeof target) == 0;
  for (int* socket : {&link.client.socket, &link.server.socket}) {
    const int on = 1;
    setsockopt(*socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (!reached) {
      close_socket(*socket);
    }
  }
  if (reached) {
    links_.push_back(link);
  }
}

void TcpProxy::relay(Link& link) {
  link.client.unsent += receive_some(link.server.socket, link.server.ended);
  std::string request = receive_some(link.client.socket, link.client.ended);
  if (!trigger_.empty() && request.find(trigger_) != std::string::npos) {
    trigger_.clear();
    link.severed = link.client.ended = true;
    close_socket(link.client.socket);
    request.resize(moment_ == Moment::after_delivery ? request.size() : 0);
  }
  link.server.unsent += request;
  send_some(link.server.socket, link.server.unsent);
  send_some(link.client.socket, link.client.unsent);
  if ((link.server.ended && link.client.unsent.empty()) ||
      (link.client.ended && link.server.unsent.empty() && !link.severed)) {
    close_socket(link.client.socket);
    close_socket(link.server.socket);
  }
}

}  // namespace attune::test
