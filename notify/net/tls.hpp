// TLS settings for both ends. They throw Invalid, naming the file, if a certificate or a key cannot be used.
#pragma once

#include <asio/ssl/context.hpp>

#include <memory>

#include "attune/notify_options.hpp"

namespace attune::detail {

// Null if the options do not ask for TLS.
std::unique_ptr<asio::ssl::context> client_tls(const NotifyOptions& options);
std::unique_ptr<asio::ssl::context> server_tls(const NotifyOptions& options);

}  // namespace attune::detail
