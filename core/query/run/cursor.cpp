#include "core/query/run/cursor.hpp"

#include <algorithm>
#include <deque>

#include "core/query/paging.hpp"
#include "core/query/run/fan_out.hpp"
#include "core/query/sorting.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/select_statement.hpp"

namespace attune::detail {
namespace {

struct KeyedRow {
  Row row;
  Tuple sort_key;
};

// One shard's rows. It asks for nothing until the first is wanted, and gives its connection back after the last.
class ShardStream {
 public:
  // A stream keeps a connection busy. Shards that share a database and are merged would each need one, and a
  // transaction has only one, so those are read in pages instead.
  enum class Reading { streamed, in_pages };

  ShardStream(Reader& reader, const PlannedSelection& part, Reading reading)
      : reader_(reader), part_(part), reading_(reading) {}

  const KeyedRow* peek() {
    if (ahead_.empty() && !ended_) {
      ended_ = true;  // until the read has succeeded
      naming_shard(*part_.placement, part_.source,
                   [this] { ended_ = reading_ == Reading::streamed ? read_row() : read_page(); });
    }
    return ahead_.empty() ? nullptr : &ahead_.front();
  }

  Row take() {
    Row row = with_source(part_.placement->model(), ahead_.front().row, part_.source);
    ahead_.pop_front();
    return row;
  }

 private:
  static constexpr std::size_t page_rows = 1000;

  // These return true at the end.
  bool read_row() {
    if (!select_) {
      connection_ = reader_.connection(*part_.placement);
      learn_columns(*connection_, *part_.placement, part_.selection);
      select_.emplace(*part_.placement, part_.selection, part_.merge_order);
      stream_ = connection_->stream(select_->statement());
    }
    const ResultRow* result = stream_->next();
    if (result == nullptr) {
      stream_.reset();
      connection_.reset();
      return true;
    }
    ahead_.push_back({select_->row(*result), select_->sort_key(*result)});
    return false;
  }

  bool read_page() {
    Selection page = part_.selection;
    page.filter = following(*part_.placement, page.filter, part_.merge_order, position_);
    page.limit = std::min(page_rows, page.limit.value_or(page_rows));
    const ConnectionHandle connection = reader_.connection(*part_.placement);
    learn_columns(*connection, *part_.placement, page);
    const RowSelect select(*part_.placement, page, part_.merge_order);
    connection->query(select.statement(), [&](const ResultRow& result) {
      ahead_.push_back({select.row(result), select.sort_key(result)});
    });
    if (!ahead_.empty()) {
      position_ = ahead_.back().sort_key;
    }
    return ahead_.size() < page_rows;
  }

  Reader& reader_;
  const PlannedSelection& part_;
  Reading reading_;
  std::optional<RowSelect> select_;
  ConnectionHandle connection_;
  std::unique_ptr<ResultStream> stream_;  // ends before its connection is given back
  std::deque<KeyedRow> ahead_;
  Tuple position_;
  bool ended_ = false;
};

class PlanCursor final : public RowCursor {
 public:
  PlanCursor(Reader& reader, Plan plan)
      : plan_(std::move(plan)),
        to_skip_(plan_.parts.size() > 1 ? plan_.offset : 0),
        left_(plan_.limit.value_or(SIZE_MAX)) {
    for (const PlannedSelection& part : plan_.parts) {
      const auto in_same_database = std::ranges::count_if(plan_.parts, [&](const PlannedSelection& other) {
        return &other.placement->database() == &part.placement->database();
      });
      // These may repeat a key, and a page could then end between the two rows.
      const bool repeats = part.placement->mapped().is_abstract() || part.placement->mapped().keyless;
      const bool paged = in_same_database > 1 && !part.merge_order.empty() && !repeats;
      shards_.emplace_back(reader, part, paged ? ShardStream::Reading::in_pages : ShardStream::Reading::streamed);
    }
  }

  const AsOf& dates() const override { return plan_.dates; }

  // After a failure it fails again, so that a caller who goes on cannot take the rest for the whole.
  Row next() override {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    try {
      return next_in_page();
    } catch (...) {
      failure_ = std::current_exception();
      shards_.clear();
      throw;
    }
  }

 private:
  Row next_in_page() {
    for (; to_skip_ > 0 && next_of_all(); --to_skip_) {
    }
    Row row = left_ > 0 ? next_of_all() : Row();
    if (!row || --left_ == 0) {
      shards_.clear();
    }
    return row;
  }

  Row next_of_all() {
    ShardStream* first = nullptr;
    for (ShardStream& shard : shards_) {
      const std::vector<Order>& order = plan_.parts.front().merge_order;
      const KeyedRow* head = shard.peek();
      if (head != nullptr && order.empty()) {
        return shard.take();
      }
      if (head != nullptr && (first == nullptr || std::is_lt(compare_in_order(order, head->sort_key.data(),
                                                                              first->peek()->sort_key.data())))) {
        first = &shard;
      }
    }
    return first != nullptr ? first->take() : Row();
  }

  Plan plan_;
  std::deque<ShardStream> shards_;
  std::size_t to_skip_;
  std::size_t left_;
  std::exception_ptr failure_;
};

}  // namespace

std::unique_ptr<RowCursor> open_cursor(Reader& reader, Plan plan) {
  return std::make_unique<PlanCursor>(reader, std::move(plan));
}

}  // namespace attune::detail
