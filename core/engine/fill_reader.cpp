#include "core/engine/fill_reader.hpp"

#include <algorithm>

#include "attune/error.hpp"
#include "core/drivers/vantage.hpp"

namespace attune::detail {
namespace {

bool retire_if_altered(Connection& connection) {
  KnowsVantage* driver = KnowsVantage::of(connection);
  const bool altered = driver != nullptr && driver->session_was_altered();
  if (altered) {
    driver->retire();
  }
  return altered;
}

}  // namespace

// It is not known which of the two is out of date, so the feed reconnects and the connection is replaced.
FillReader::Sight FillReader::sight_during(Connection& connection, FunctionRef<void()> read) {
  KnowsVantage* driver = KnowsVantage::of(connection);
  if (driver != nullptr) {
    driver->forget_statements_before(cache_.inspected_at());
  }
  const std::string vantage = vantage_during(connection, read);
  if (cache_.is_seen_from(vantage)) {
    return Sight::shared;
  }
  if (retire_if_altered(connection)) {
    return Sight::altered_session;
  }
  if (directory_.follower_of(cache_.placement()).saw_vantage(vantage) && driver != nullptr) {
    driver->retire();
  }
  return Sight::other;
}

// What an earlier transaction left in a session is no part of this read, so others are tried until one is new.
bool FillReader::on_pooled_connection(FunctionRef<Sight(Connection&)> read) {
  const Placement& placement = cache_.placement();
  std::size_t retries = 0;
  std::size_t most_open = 0;
  const auto may_retry = [&] {
    most_open = std::max(most_open, placement.database().stats().open);
    return retries++ < most_open;
  };
  while (true) {
    const ConnectionHandle connection = direct_.connection(placement);
    try {
      if (const Sight sight = read(*connection); sight != Sight::altered_session || !may_retry()) {
        return sight == Sight::shared;
      }
    } catch (const Invalid&) {
      if (!retire_if_altered(*connection) || !may_retry()) {  // such a session may not see the table at all
        throw;
      }
    }
  }
}

void FillReader::compute(const Placement& /*placement*/, const Selection& /*reads*/,
                         FunctionRef<void(Connection&)> query) {
  const auto watched = [&](Connection& connection) { return sight_during(connection, [&] { query(connection); }); };
  if (!on_pooled_connection(watched)) {
    origin_ = ClassCache::Origin::unsure;
  }
}

RowList FillReader::select(const Placement& placement, const Selection& selection) {
  std::vector<Row> rows;
  compute(placement, selection, [&](Connection& connection) { rows = select_rows(connection, placement, selection); });
  return RowList(std::move(rows));
}

}  // namespace attune::detail
