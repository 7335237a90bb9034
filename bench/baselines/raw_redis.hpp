// A private Redis on loopback, and a connection to it through hiredis.
#pragma once

#include <hiredis/hiredis.h>

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "tests/support/process.hpp"

namespace attune::bench {

// It keeps nothing on disk, and is serving once it has been constructed.
class RedisServer {
 public:
  RedisServer();

  int port() const { return port_; }

 private:
  test::TempFolder folder_;
  int port_;
  test::Process process_;
};

class RawRedis {
 public:
  explicit RawRedis(int port);

  // Gives the reply if that is a value. It lasts until the next command.
  std::optional<std::string_view> run(const std::vector<std::string_view>& words);

 private:
  std::unique_ptr<redisContext, decltype(&redisFree)> connection_;
  std::unique_ptr<redisReply, decltype(&freeReplyObject)> reply_{nullptr, freeReplyObject};
  std::vector<const char*> starts_;
  std::vector<std::size_t> lengths_;
};

}  // namespace attune::bench
