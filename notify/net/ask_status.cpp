#include "notify/net/ask_status.hpp"

#include <optional>

#include "attune/error.hpp"
#include "notify/net/client_connection.hpp"
#include "notify/net/tls.hpp"

namespace attune::detail {

ServerStatus ask_status(const std::string& server, const NotifyOptions& options, std::chrono::milliseconds timeout) {
  const auto tls = client_tls(options);
  asio::io_context context(1);
  std::optional<ServerStatus> status;
  std::string problem = server + ": no answer in time";
  ServerHandlers handlers;
  handlers.received = [&](const ServerMessage& message) {
    if (const auto* answer = std::get_if<ServerStatus>(&message)) {
      status = *answer;
      context.stop();
    }
  };
  handlers.ended = [&](const std::string& reason) { problem = reason; };
  connect_to_server(context, parse_address(server), tls.get(), options.token, std::move(handlers))
      ->send(encode(AskStatus{}));
  context.run_for(timeout);
  if (!status) {
    throw Unavailable(problem);
  }
  return *status;
}

}  // namespace attune::detail
