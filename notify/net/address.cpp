#include "notify/net/address.hpp"

#include <fmt/core.h>

#include <charconv>

#include "attune/error.hpp"

namespace attune::detail {

Address parse_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const std::string_view port = colon == std::string_view::npos ? text.substr(text.size()) : text.substr(colon + 1);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) {
    host = host.substr(1, host.size() - 2);
  }
  Address address{std::string(host)};
  const auto [end, error] = std::from_chars(port.data(), port.data() + port.size(), address.port);
  if (host.empty() || (!bracketed && host.find(':') != std::string_view::npos) || error != std::errc() ||
      end != port.data() + port.size()) {
    throw Invalid(fmt::format("'{}' is not an address such as 127.0.0.1:7411 or [::1]:7411", text));
  }
  return address;
}

std::string address_text(const Address& address) {
  const bool bracketed = address.host.find(':') != std::string::npos;
  return fmt::format("{}{}{}:{}", bracketed ? "[" : "", address.host, bracketed ? "]" : "", address.port);
}

}  // namespace attune::detail
