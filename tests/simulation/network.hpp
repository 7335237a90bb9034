// Connections as TCP gives them: in order and without loss, until they stall or break.
#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <optional>

#include "core/coherence/feed_messages.hpp"
#include "tests/simulation/world.hpp"

namespace attune::test {

// One direction. Nothing in place of a message is the end of the connection.
template <class Message>
class Channel {
 public:
  Channel(SimProcess& from, SimProcess& to) : from_(from), to_(to) {}

  void send(std::optional<Message> message) {
    if (!ended_) {
      ended_ = !message;
      in_flight_.push_back(std::move(message));
      deliver_after(to_.world().delay());
    }
  }

  // What is in flight is lost. The receiver hears of it soon, late or never.
  void cut() {
    World& world = to_.world();
    in_flight_.clear();
    ended_ = true;
    if (!world.one_in(3)) {
      to_.after(world.one_in(2) ? world.delay() : world.below(2 * lease_time), [this] { receiver(std::nullopt); });
    }
  }

  std::size_t in_flight() const { return in_flight_.size(); }

  std::function<void(const std::optional<Message>&)> receiver;

 private:
  void deliver_after(Time delay) {
    to_.after(delay, [this] {
      const Time stall = std::max(from_.cut_from_peers_until, to_.cut_from_peers_until) - to_.world().now();
      if (stall > 0) {
        deliver_after(stall + to_.world().delay());
      } else if (!in_flight_.empty()) {
        const std::optional<Message> message = std::move(in_flight_.front());
        in_flight_.pop_front();
        receiver(message);
      }
    });
  }

  SimProcess& from_;
  SimProcess& to_;
  std::deque<std::optional<Message>> in_flight_;
  bool ended_ = false;
};

struct Wire {
  Wire(SimProcess& client, SimProcess& server) : requests(client, server), replies(server, client) {}

  Channel<detail::FeedRequest> requests;
  Channel<detail::FeedReply> replies;
};

}  // namespace attune::test
