// Opens a server's port.
#pragma once

#include <asio/ip/tcp.hpp>

#include <string>

namespace attune::detail {

// Throws Invalid, before it binds anything, if the address is off loopback and `loopback_only` is set.
void listen_on(asio::ip::tcp::acceptor& acceptor, const std::string& address, bool loopback_only);

std::string endpoint_text(const asio::ip::tcp::endpoint& endpoint);

}  // namespace attune::detail
