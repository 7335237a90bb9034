#include "bench/baselines/raw_redis.hpp"

#include <string>

#include "bench/timing.hpp"

namespace attune::bench {

RedisServer::RedisServer()
    : port_(test::free_port()),
      process_({"redis-server", "--bind", "127.0.0.1", "--port", std::to_string(port_), "--save", "", "--dir",
                folder_.path()}) {
  for (std::string line; line.find("Ready to accept connections") == std::string::npos;) {
    const auto next = process_.read_line();
    require(next.has_value(), ("redis-server is not installed, or has ended: " + line).c_str());
    line = *next;
  }
}

RawRedis::RawRedis(int port) : connection_(redisConnect("127.0.0.1", port), redisFree) {
  require(connection_ && connection_->err == 0, "redis-server does not answer");
}

std::optional<std::string_view> RawRedis::run(const std::vector<std::string_view>& words) {
  starts_.clear();
  lengths_.clear();
  for (const std::string_view word : words) {
    starts_.push_back(word.data());
    lengths_.push_back(word.size());
  }
  reply_.reset(static_cast<redisReply*>(
      redisCommandArgv(connection_.get(), static_cast<int>(words.size()), starts_.data(), lengths_.data())));
  require(reply_ != nullptr, connection_->errstr);
  require(reply_->type != REDIS_REPLY_ERROR, reply_->str);
  if (reply_->type != REDIS_REPLY_STRING) {
    return std::nullopt;
  }
  return std::string_view(reply_->str, reply_->len);
}

}  // namespace attune::bench
