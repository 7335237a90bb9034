// Lets a program that runs until it is told to stop end in good order.
#pragma once

#include <unistd.h>

#include <csignal>

namespace attune::cli {

// Make it before any thread starts, so that they all leave SIGTERM and SIGINT to `wait`.
class StopSignals {
 public:
  StopSignals() {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGTERM);
    sigaddset(&signals_, SIGINT);
    pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
  }

  void wait() const {
    int received = 0;
    sigwait(&signals_, &received);
  }

  static void request_stop() { kill(getpid(), SIGTERM); }

 private:
  sigset_t signals_{};
};

}  // namespace attune::cli
