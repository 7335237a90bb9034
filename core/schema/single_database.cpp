#include "core/schema/single_database.hpp"

#include <memory>

namespace attune::detail {
namespace {

class UnpooledDatabase final : public ConnectionSource {
 public:
  UnpooledDatabase(Dialect dialect, std::string url, ConnectOptions options)
      : dialect_(dialect), url_(std::move(url)), options_(std::move(options)) {}

  Dialect dialect() const override { return dialect_; }
  std::string name() const override { return without_password(url_); }
  ConnectionHandle acquire() override { return {connect(url_, options_).release(), std::default_delete<Connection>()}; }
  std::unique_ptr<Connection> open_dedicated(std::chrono::milliseconds timeout) override {
    ConnectOptions options = options_;
    options.statement_timeout = timeout;
    return connect(url_, options);
  }

 private:
  Dialect dialect_;
  std::string url_;
  ConnectOptions options_;
};

class OneRoute final : public Router {
 public:
  explicit OneRoute(std::shared_ptr<ConnectionSource> database) : database_(std::move(database)) {}

  Route route(const Value& /*source*/) override { return {.database = database_}; }
  std::vector<Value> sources(Type type) override {
    return {is_text(type) ? Value(std::string()) : Value(std::int64_t{0})};
  }

 private:
  std::shared_ptr<ConnectionSource> database_;
};

}  // namespace

Settings single_database_settings(const Model& model, Dialect dialect, const std::string& url,
                                  const ConnectOptions& options) {
  Settings settings;
  settings.classes.assign(
      model.classes().size(),
      {.router = std::make_shared<OneRoute>(std::make_shared<UnpooledDatabase>(dialect, url, options))});
  return settings;
}

}  // namespace attune::detail
