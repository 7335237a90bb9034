#include "notify/serving/locked_log.hpp"

#include "attune/error.hpp"
#include "core/drivers/drivers.hpp"
#include "core/drivers/statement_log.hpp"
#include "core/drivers/vantage.hpp"

namespace attune::detail {
namespace {

// A server that is frozen or cut off would keep its lock, and its standbys waiting, for as long as TCP lets it.
constexpr const char* drop_when_silent =
    "SELECT set_config(name, '5000', false) FROM pg_catalog.pg_settings WHERE name = 'idle_session_timeout'";

}  // namespace

LockedLog::Attempt LockedLog::try_lock() {
  const Polling polling;
  try {
    if (!connection_) {
      connection_ = database_->open_dedicated(log_read_timeout(failures_));
    }
    if (behind_pooler(*connection_)) {
      throw Invalid(
          "it is behind a pooler such as PgBouncer, where a session cannot keep a lock; give the server a URL "
          "that reaches PostgreSQL itself");
    }
    const auto settings = read_capture_settings(*connection_);
    if (!settings) {
      throw Invalid("it has no change log; run `attune init`");
    }
    lock_ = try_lock_for_serving(*connection_);
    if (lock_ && connection_->dialect() == Dialect::postgres) {
      connection_->query({drop_when_silent}, [](const ResultRow&) {});
    }
    return {*settings, lock_ != nullptr};
  } catch (...) {
    let_go();
    throw;
  }
}

LogBatch LockedLog::read(const ReadRequest& request) {
  const Polling polling;
  try {
    LogBatch batch = tail_.read(*connection_, request.from, request.tables,
                                request.backs_promise ? CatalogCheck::always : CatalogCheck::skip);
    failures_ = 0;
    return batch;
  } catch (...) {
    ++failures_;
    let_go();
    throw;
  }
}

LogSize LockedLog::inspect(const std::optional<std::string>& new_vantage) {
  const Polling polling;
  try {
    if (new_vantage && *new_vantage != vantage_of(*connection_)) {
      throw Unavailable("its URL now leads elsewhere (" + *new_vantage + ")");
    }
    return measure_log(*connection_);
  } catch (...) {
    let_go();
    throw;
  }
}

void LockedLog::let_go() {
  tail_ = {};
  lock_.reset();
  connection_.reset();
}

}  // namespace attune::detail
