// "HOST:PORT", with an IPv6 address in brackets. A plain value.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace attune::detail {

struct Address {
  std::string host;
  std::uint16_t port = 0;
};

Address parse_address(std::string_view text);  // throws Invalid
std::string address_text(const Address& address);

}  // namespace attune::detail
