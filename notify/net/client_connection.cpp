#include "notify/net/client_connection.hpp"

#include <asio/ip/host_name.hpp>
#include <asio/post.hpp>
#include <fmt/core.h>
#include <unistd.h>

#include "attune/error.hpp"
#include "notify/wire/frames.hpp"

namespace attune::detail {
namespace {

struct ServerInput {
  ServerHandlers handlers;
  std::weak_ptr<Pipe> pipe;
  FrameReader frames;
  bool welcomed = false;

  void handle(const ServerMessage& message) {
    if (const auto* refusal = std::get_if<Refusal>(&message)) {
      throw Unavailable(refusal->reason);
    }
    if (welcomed) {
      handlers.received(message);
      return;
    }
    const auto* welcome = std::get_if<Welcome>(&message);
    if (welcome == nullptr) {
      throw Invalid("the server did not answer the greeting");
    }
    if (welcome->version != protocol_version) {
      throw Invalid(fmt::format("the server speaks version {} of the protocol, and the client version {}",
                                welcome->version, protocol_version));
    }
    welcomed = true;
  }

  void receive(std::string_view bytes) {
    try {
      frames.append(bytes);
      while (const auto body = frames.next(welcomed ? max_server_frame_bytes : max_hello_bytes)) {
        handle(decode_server_message(*body));
      }
    } catch (const std::exception& error) {
      pipe.lock()->end(error.what());
    }
  }
};

std::string name_of_this_process() {
  asio::error_code ignored;
  return fmt::format("{}[{}]@{}", program_invocation_short_name, getpid(), asio::ip::host_name(ignored));
}

}  // namespace

std::shared_ptr<Pipe> connect_to_server(asio::io_context& context, const Address& address, asio::ssl::context* tls,
                                        const std::string& token, ServerHandlers handlers) {
  auto input = std::make_shared<ServerInput>();
  input->handlers = std::move(handlers);
  auto pipe = std::make_shared<Pipe>(
      asio::ip::tcp::socket(context), tls,
      Pipe::Handlers{.received = [input](std::string_view bytes) { input->receive(bytes); },
                     .ended = [input, server = address_text(address)](
                                  const std::string& reason) { input->handlers.ended(server + ": " + reason); }});
  input->pipe = pipe;
  pipe->send(encode(Hello{.token = token, .client = name_of_this_process()}));
  asio::post(context, [pipe, address] { pipe->start_as_client(address); });
  return pipe;
}

}  // namespace attune::detail
