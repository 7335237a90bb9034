#include "notify/net/tls.hpp"

#include <fmt/core.h>

#include <fstream>

#include "attune/error.hpp"

namespace attune::detail {
namespace {

std::unique_ptr<asio::ssl::context> modern_tls(asio::ssl::context::method method) {
  auto context = std::make_unique<asio::ssl::context>(method);
  SSL_CTX_set_min_proto_version(context->native_handle(), TLS1_2_VERSION);
  SSL_CTX_set_options(context->native_handle(), SSL_OP_NO_RENEGOTIATION);
  // Otherwise an encrypted key makes OpenSSL ask the terminal for its password.
  context->set_password_callback([](std::size_t, asio::ssl::context::password_purpose) { return std::string(); });
  return context;
}

template <class Load>
void load_tls_file(const std::filesystem::path& file, std::string_view what, const Load& load) {
  if (!std::ifstream(file)) {
    throw BadFile({{{file.string()}, fmt::format("cannot read the TLS {}", what)}});
  }
  try {
    load(file.string());
  } catch (const asio::system_error& error) {
    throw BadFile({{{file.string()}, fmt::format("not a usable TLS {}: {}", what, error.code().message())}});
  }
}

}  // namespace

std::unique_ptr<asio::ssl::context> client_tls(const NotifyOptions& options) {
  if (options.tls_authority.empty()) {
    return nullptr;
  }
  auto context = modern_tls(asio::ssl::context::tls_client);
  context->set_verify_mode(asio::ssl::verify_peer);
  // Whatever the file holds is trusted, even if it is an intermediate certificate or the server's own.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context->native_handle()), X509_V_FLAG_PARTIAL_CHAIN);
  load_tls_file(options.tls_authority, "authority", [&](const std::string& file) { context->load_verify_file(file); });
  return context;
}

std::unique_ptr<asio::ssl::context> server_tls(const NotifyOptions& options) {
  if (options.tls_certificate.empty() && options.tls_key.empty() && options.tls_authority.empty()) {
    return nullptr;
  }
  if (options.tls_certificate.empty() || options.tls_key.empty()) {
    throw Invalid("TLS is asked for, so the server needs both a certificate and its key");
  }
  auto context = modern_tls(asio::ssl::context::tls_server);
  load_tls_file(options.tls_certificate, "certificate",
                [&](const std::string& file) { context->use_certificate_chain_file(file); });
  load_tls_file(options.tls_key, "key",
                [&](const std::string& file) { context->use_private_key_file(file, asio::ssl::context::pem); });
  if (SSL_CTX_check_private_key(context->native_handle()) != 1) {
    throw BadFile({{{options.tls_key.string()}, "not the key of the TLS certificate"}});
  }
  return context;
}

}  // namespace attune::detail
