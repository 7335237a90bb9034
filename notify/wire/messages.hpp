// Everything that travels between a client and a server, and its encoding. Plain values.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

#include "core/coherence/feed_messages.hpp"
#include "notify/wire/status.hpp"

namespace attune::detail {

inline constexpr std::uint32_t protocol_version = 1;

struct Hello {
  std::uint32_t version = protocol_version;
  std::string token;
  std::string client;  // for people to read
};

struct AskStatus {};

struct Welcome {
  std::uint32_t version = protocol_version;
};

// The server's last message on a connection.
struct Refusal {
  std::string reason;
};

using ClientMessage = std::variant<Hello, AskStatus, FeedRequest>;
using ServerMessage = std::variant<Welcome, Refusal, ServerStatus, FeedReply>;

// A whole frame, with its length.
std::string encode(const ClientMessage& message);
std::string encode(const ServerMessage& message);

// From the body of a frame. Throws Invalid if it is not such a message.
ClientMessage decode_client_message(std::string_view body);
ServerMessage decode_server_message(std::string_view body);

}  // namespace attune::detail
