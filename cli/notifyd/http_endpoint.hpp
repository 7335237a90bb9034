// Serves /metrics and /healthz on threads of its own, until it is destroyed.
#pragma once

#include <memory>
#include <string>
#include <thread>

#include "notify/net/server.hpp"

namespace httplib {
class Server;
}

namespace attune::cli {

class HttpEndpoint {
 public:
  HttpEndpoint(const std::string& address, detail::Server& server);
  HttpEndpoint(const HttpEndpoint&) = delete;
  HttpEndpoint& operator=(const HttpEndpoint&) = delete;
  ~HttpEndpoint();

 private:
  std::unique_ptr<httplib::Server> http_;
  std::thread thread_;
};

}  // namespace attune::cli
