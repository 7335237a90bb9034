// A proxy on loopback that stands in for a bad network. Any thread may call it.
#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace attune::test {

class TcpProxy {
 public:
  enum class Moment { before_delivery, after_delivery };

  explicit TcpProxy(int target_port);
  TcpProxy(const TcpProxy&) = delete;
  TcpProxy& operator=(const TcpProxy&) = delete;
  ~TcpProxy();

  int port() const { return port_; }
  static int port_of(const std::string& url);       // of "postgresql://user@127.0.0.1:PORT/database"
  std::string route(const std::string& url) const;  // the same URL, through this proxy

  void retarget(int port) { target_port_ = port; }  // for later connections
  void cut();                                       // closes the present connections; new ones work
  void hold();    // nothing passes, on old or new connections, as if the other side were frozen
  void refuse();  // closes the present connections, and each new one at once
  void resume();  // ends hold() and refuse(); what was held is delivered
  // Once: when a client sends this text, its side is closed and it gets no answer. The server's side stays open.
  void cut_at(std::string text, Moment moment);
  bool has_cut_at() const;  // whether that has happened

 private:
  enum class Mode { pass, hold, refuse };

  struct Side {
    int socket = -1;
    bool ended = false;
    std::string unsent;  // on its way to this side
  };

  struct Link {
    Side client;
    Side server;
    bool severed = false;
  };

  void serve();
  void admit();
  void relay(Link& link);
  void set_mode(Mode mode);

  std::atomic<int> target_port_;
  int listener_ = -1;
  int port_ = 0;
  mutable std::mutex mutex_;  // guards the four below
  Mode mode_ = Mode::pass;
  std::string trigger_;
  Moment moment_ = Moment::after_delivery;
  std::vector<Link> links_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace attune::test
