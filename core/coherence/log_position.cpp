#include "core/coherence/log_position.hpp"

namespace attune::detail {

bool LogPosition::watch(const std::vector<TableName>& tables) {
  const std::size_t before = watched_.size();
  watched_.insert(tables.begin(), tables.end());
  compare_tables();
  return watched_.size() != before;
}

ReadRequest LogPosition::begin_read() {
  if (stream_ && stream_->link == Link::unchecked) {
    stream_->link = Link::being_checked;
  }
  return {.from = cursor_, .tables = tables(), .inspected = inspected_, .vantage = vantage_};
}

void LogPosition::finish_read(const Reading& reading) {
  const LogBatch& batch = reading.batch;
  if (batch.lost) {
    sink_.drop_everything();
    prepared_ = batch.prepared;
  } else {
    drop_for_finished(batch.to);
    if (!batch.changes.empty()) {
      sink_.apply(batch.changes);
    }
  }
  for (const TableState& state : reading.states) {
    sink_.reset_table(state);
  }
  inspected_ = batch.fingerprints;
  vantage_ = reading.vantage;
  cursor_ = batch.to;

  if (stream_ && stream_->link == Link::being_checked) {
    stream_->link = covers(batch.to, stream_->start) ? Link::joined : Link::diverged;
  } else if (joined() && batch.lost) {
    stream_->link = Link::diverged;
  }
  compare_tables();
  follow_stream();
}

void LogPosition::forget_log() {
  if (cursor_) {
    sink_.drop_everything();
  }
  cursor_.reset();
  inspected_.clear();
  end_stream();
}

void LogPosition::receive(const FeedBatch& batch) {
  if (batch.drop_everything) {
    sink_.drop_everything();
  }
  drop_for_finished(batch.to);
  const bool continues = stream_ && batch.from == stream_->end;
  if (!continues) {
    // A cursor that merely covers the start proves nothing: it may be from before a restore that reused its ids.
    stream_ = Stream{.start = batch.to, .link = cursor_ == batch.to ? Link::joined : Link::unchecked};
  }
  if (!batch.changes.empty()) {
    sink_.apply(batch.changes);
  }
  stream_->end = batch.to;
  for (const auto& [table, fingerprint] : batch.fingerprints) {
    stream_->fingerprints[table] = fingerprint;
  }
  if (!continues || !batch.fingerprints.empty()) {
    compare_tables();
  }
  follow_stream();
}

void LogPosition::end_stream() { stream_.reset(); }

void LogPosition::drop_for_finished(const LogCursor& cursor) {
  if (cursor_ && cursor_->epoch == cursor.epoch && remove_finished(prepared_, cursor)) {
    sink_.drop_everything();
  }
}

void LogPosition::compare_tables() {
  same_tables_ = stream_ && inspected_.size() == watched_.size() && stream_->fingerprints == inspected_;
}

void LogPosition::follow_stream() {
  if (in_step() && !covers(*cursor_, stream_->end)) {
    cursor_ = stream_->end;
  }
}

}  // namespace attune::detail
