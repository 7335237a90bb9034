// The real FollowerMachine, with simulated I/O around it.
#pragma once

#include "core/coherence/follower.hpp"
#include "core/coherence/follower_machine.hpp"
#include "tests/simulation/sim_application.hpp"

namespace attune::test {

class SimFollower final : public detail::Follower, public detail::FollowerPort {
 public:
  SimFollower(SimApplication& process, detail::ChangeSink& sink);

  void work();
  void stop();  // the application goes on reading
  void crash();
  bool relayed() const { return machine_.relayed_until() > process_.clock(); }

 private:
  void start() override {}
  void watch(std::vector<TableName> tables) override;
  bool has_log() const override { return machine_.has_log(); }
  std::optional<detail::LogCursor> position() const override { return machine_.position(); }
  bool saw_vantage(const std::string& vantage) override;
  void committed(detail::Instant when) override;
  FeedState state() const override { return relayed() ? FeedState::relayed : FeedState::direct; }

  void connect(std::size_t server) override;
  void send(const detail::FeedRequest& request) override { wire_->requests.send(request); }
  void disconnect() override;
  void warn(const std::string& message) override { process_.note(message); }

  void read_log();

  SimApplication& process_;
  Stage& stage_;
  detail::FollowerMachine machine_;
  Wire* wire_ = nullptr;
  bool reading_log_ = false;
  bool stopped_ = false;
};

}  // namespace attune::test
