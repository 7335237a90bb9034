#include "core/transaction/links/link.hpp"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/drivers/pipelined_commits.hpp"
#include "core/shards/spare_connection.hpp"

namespace attune::detail {

template <class Action>
auto Link::watched(Action action) {
  if (!connection_) {
    throw Invalid("the transaction has ended");
  }
  last_user_.store(std::this_thread::get_id(), std::memory_order_relaxed);
  try {
    return action();
  } catch (...) {
    if (!failure_) {
      failure_ = std::current_exception();
    }
    throw;
  }
}

class Link::Stream final : public ResultStream {
 public:
  Stream(Link& link, std::shared_ptr<OpenStream> open) : link_(link), open_(std::move(open)) {}

  const ResultRow* next() override {
    if (!open_->rows) {
      throw Invalid("the transaction or savepoint in which this cursor was opened has ended");
    }
    return link_.watched([&] { return open_->rows->next(); });
  }

 private:
  Link& link_;
  std::shared_ptr<OpenStream> open_;
};

void Link::query(const Statement& statement, FunctionRef<void(const ResultRow&)> each_row) {
  watched([&] { connection_->query(statement, each_row); });
}

std::unique_ptr<ResultStream> Link::stream(const Statement& statement) {
  auto open = std::make_shared<OpenStream>(watched([&] { return connection_->stream(statement); }), depth_);
  std::erase_if(streams_, [](const auto& known) { return known.expired(); });
  streams_.push_back(open);
  return std::make_unique<Stream>(*this, std::move(open));
}

std::uint64_t Link::execute(const Statement& statement) {
  return watched([&] { return connection_->execute(statement); });
}

std::vector<std::uint64_t> Link::execute_batch(std::span<const Statement> statements) {
  return watched([&] { return connection_->execute_batch(statements); });
}

void Link::query_batch(std::span<const Statement> statements,
                       FunctionRef<void(std::size_t, const ResultRow&)> each_row) {
  watched([&] { connection_->query_batch(statements, each_row); });
}

void Link::execute_script(const std::string& sql) {
  watched([&] { connection_->execute_script(sql); });
}

void Link::insert_rows(const TableName& table, std::span<const std::string> columns, std::span<const Value> cells) {
  watched([&] { connection_->insert_rows(table, columns, cells); });
}

void Link::insert_streamed(const RowsToInsert& rows) {
  watched([&] { detail::insert_streamed(*connection_, rows); });
}

void Link::begin(const BeginOptions& options) {
  watched([&] { connection_->begin(options); });
}

void Link::commit() { commit_with({}); }

void Link::expect_writes() {
  if (PipelinedCommits* commits = connection_ ? PipelinedCommits::of(*connection_) : nullptr) {
    commits->expect_writes();
  }
}

bool Link::can_commit_with_writes() const {
  const PipelinedCommits* commits = connection_ ? PipelinedCommits::of(*connection_) : nullptr;
  return commits != nullptr && commits->knows_id() && Cancellation::flag() == nullptr;  // a write may wait for a lock
}

void Link::commit_with(std::span<const Statement> last) {
  const Cancellation too_late(nullptr);
  close_streams(0);
  if (committer_) {
    if (ran_raw_sql_) {
      committer_->may_have_written_more();
    }
    announcement_ = watched([&] { return committer_->commit(last); });
  } else if (ran_raw_sql_ && connection_) {
    watched([&] { connection_->commit(); });
  }
  rollback();
}

void Link::prepare(const PartName& name) {
  close_streams(0);
  watched([&] { committer_->prepare(name); });
}

// Any session can finish it, so a second one gets a chance.
void Link::finish_prepared(const PartName& name, Decision decision) {
  ConnectionHandle second;
  Connection* finisher = nullptr;
  const absl::Cleanup closing = [&] {
    if (decision == Decision::committed) {
      announcement_ = committer_->committed_prepared(finisher);
    }
    rollback();
  };
  try {
    finish_part(*connection_, name, decision);
    finisher = connection_.get();
  } catch (const Unavailable&) {
    if (connection_->usable()) {
      throw;
    }
    second = own_connection(database_);
    finish_part(*second, name, decision);
    finisher = second.get();
  }
}

void Link::rollback() noexcept {
  const Cancellation too_late(nullptr);
  close_streams(0);
  committer_.reset();
  if (connection_ && connection_->in_transaction()) {
    connection_->rollback();
  }
  connection_.reset();
}

void Link::start_writing(Engine& engine, const Placement& placement) {
  if (!committer_) {
    watched([&] { committer_.emplace(engine, placement, *connection_); });
  }
}

void Link::reach_depth(std::size_t depth) {
  for (; depth_ < depth; ++depth_) {
    execute_script(fmt::format("SAVEPOINT attune_{}", depth_));
  }
}

void Link::release_to(std::size_t depth) {
  if (depth_ > depth) {
    execute_script(fmt::format("RELEASE SAVEPOINT attune_{}", depth));
    depth_ = depth;
  }
  for (const auto& known : streams_) {
    if (const auto open = known.lock()) {
      open->depth = std::min(open->depth, depth);
    }
  }
}

void Link::roll_back_to(std::size_t depth) {
  if (depth_ > depth) {
    close_streams(depth + 1);
    failure_ = nullptr;
    execute_script(fmt::format("ROLLBACK TO SAVEPOINT attune_{}", depth));
    release_to(depth);
  }
}

void Link::close_streams(std::size_t from_depth) noexcept {
  for (const auto& known : streams_) {
    if (const auto open = known.lock(); open && open->depth >= from_depth) {
      open->rows.reset();
    }
  }
}

}  // namespace attune::detail
