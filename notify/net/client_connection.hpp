// A client's side of one connection: it greets the server, and turns bytes into messages.
#pragma once

#include <asio/io_context.hpp>

#include <functional>
#include <memory>
#include <string>

#include "notify/net/pipe.hpp"
#include "notify/wire/messages.hpp"

namespace attune::detail {

// Both are called on the context's one thread. A refusal, or anything unreadable, ends the connection.
struct ServerHandlers {
  std::function<void(const ServerMessage&)> received;
  std::function<void(const std::string& reason)> ended;
};

std::shared_ptr<Pipe> connect_to_server(asio::io_context& context, const Address& address, asio::ssl::context* tls,
                                        const std::string& token, ServerHandlers handlers);

}  // namespace attune::detail
