// The way to the notification servers. It carries messages in order and knows nothing of their meaning.
// Threads may share a Relay. None of its calls waits for the network, or calls a listener itself.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "core/coherence/feed_messages.hpp"

namespace attune {
namespace detail {

// Called on the relay's thread, possibly for a moment after the link was destroyed.
class RelayListener {
 public:
  virtual ~RelayListener() = default;
  virtual void received(const FeedReply& reply) = 0;
  virtual void closed(const std::string& reason) = 0;  // the last call
};

// One connection. Destroying it closes it, after what was sent. It must not outlive its relay.
class RelayLink {
 public:
  virtual ~RelayLink() = default;
  virtual void send(const FeedRequest& request) = 0;  // even while it is still connecting
};

}  // namespace detail

class Relay {
 public:
  virtual ~Relay() = default;
  virtual std::size_t server_count() const = 0;
  virtual std::unique_ptr<detail::RelayLink> connect(std::size_t server,
                                                     std::shared_ptr<detail::RelayListener> listener) = 0;
};

}  // namespace attune
