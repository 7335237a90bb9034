#include "cli/notifyd/http_endpoint.hpp"

#include <httplib.h>

#include "attune/error.hpp"
#include "cli/notifyd/metrics.hpp"
#include "notify/net/address.hpp"

namespace attune::cli {

HttpEndpoint::HttpEndpoint(const std::string& address, detail::Server& server)
    : http_(std::make_unique<httplib::Server>()) {
  http_->Get("/metrics", [&server](const httplib::Request&, httplib::Response& response) {
    response.set_content(prometheus_text(server.status()), "text/plain; version=0.0.4; charset=utf-8");
  });
  http_->Get("/healthz", [&server](const httplib::Request&, httplib::Response& response) {
    const std::string problems = health_problems(server.status());
    response.status = problems.empty() ? 200 : 503;
    response.set_content(problems.empty() ? "ok\n" : problems, "text/plain; charset=utf-8");
  });
  // Anything else is refused before its body is read.
  http_->set_pre_routing_handler([](const httplib::Request& request, httplib::Response& response) {
    if (request.method == "GET" || request.method == "HEAD") {
      return httplib::Server::HandlerResponse::Unhandled;
    }
    response.status = 405;
    return httplib::Server::HandlerResponse::Handled;
  });
  http_->new_task_queue = [] { return new httplib::ThreadPool(4); };
  http_->set_keep_alive_max_count(1).set_keep_alive_timeout(1).set_read_timeout(1).set_write_timeout(1);
  // The default is SO_REUSEPORT, with which a second server would silently share the port.
  http_->set_socket_options([](int socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });

  const detail::Address parsed = detail::parse_address(address);
  if (!http_->bind_to_port(parsed.host, parsed.port)) {
    throw Unavailable("cannot listen on " + address + " for HTTP");
  }
  thread_ = std::thread([this] { http_->listen_after_bind(); });
}

HttpEndpoint::~HttpEndpoint() {
  // httplib ignores a stop that comes before it has begun to listen.
  for (int waits = 0; !http_->is_running() && waits < 1000; ++waits) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  http_->stop();
  thread_.join();
}

}  // namespace attune::cli
