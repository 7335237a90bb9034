#include "notify/net/listen.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include "attune/error.hpp"
#include "notify/net/address.hpp"

namespace attune::detail {

void listen_on(asio::ip::tcp::acceptor& acceptor, const std::string& address, bool loopback_only) {
  const Address wanted = parse_address(address);
  try {
    asio::ip::tcp::resolver resolver(acceptor.get_executor());
    const asio::ip::tcp::endpoint endpoint = *resolver.resolve(wanted.host, std::to_string(wanted.port), {}).begin();
    if (loopback_only && !endpoint.address().is_loopback()) {
      throw Invalid(
          fmt::format("{} is not a loopback address, so it needs both TLS and a token; set them in the "
                      "runtime file, or pass --allow-insecure if the network itself is trusted",
                      address));
    }
    acceptor.open(endpoint.protocol());
    fcntl(acceptor.native_handle(), F_SETFD, FD_CLOEXEC);
    acceptor.set_option(asio::socket_base::reuse_address(true));
    // Accepted sockets inherit this. Left alone, the kernel would queue megabytes for each slow client.
    acceptor.set_option(asio::socket_base::send_buffer_size(128 << 10));
    acceptor.bind(endpoint);
    acceptor.listen();
  } catch (const asio::system_error& error) {
    throw Unavailable(fmt::format("cannot listen on {}: {}", address, error.code().message()));
  }
}

std::string endpoint_text(const asio::ip::tcp::endpoint& endpoint) {
  return address_text({endpoint.address().to_string(), endpoint.port()});
}

}  // namespace attune::detail
