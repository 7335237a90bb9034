#include "core/topology/move_book.hpp"

#include <algorithm>

namespace attune::detail {

MoveBook::MoveBook(std::vector<MoveRecord> oldest_first) : records_(std::move(oldest_first)) {
  for (std::size_t at = 0; at < records_.size(); ++at) {
    const MoveRecord& record = records_[at];
    by_id_[record.id] = at;
    if (record.state != MoveState::abandoned) {
      latest_[{record.schema, record.source}] = at;
    }
  }
}

const MoveRecord* MoveBook::with_id(const std::string& id) const {
  const auto found = by_id_.find(id);
  return found != by_id_.end() ? &records_[found->second] : nullptr;
}

const MoveRecord* MoveBook::latest(const std::string& schema, const std::optional<std::string>& source) const {
  const auto found = latest_.find({schema, source});
  return found != latest_.end() ? &records_[found->second] : nullptr;
}

std::vector<const MoveRecord*> MoveBook::latest_of_each_source(const std::string& schema) const {
  std::vector<const MoveRecord*> found;
  for (auto at = latest_.upper_bound({schema, std::nullopt}); at != latest_.end() && at->first.first == schema; ++at) {
    found.push_back(&records_[at->second]);
  }
  return found;
}

const MoveRecord* MoveBook::signpost(const std::string& schema, const std::optional<std::string>& source) const {
  for (const MoveRecord* record : {latest(schema, source), latest(schema, std::nullopt)}) {
    if (record != nullptr && (record->is_gone() || record->is_coming())) {
      return record;
    }
  }
  return nullptr;
}

std::size_t MoveBook::departures() const {
  return static_cast<std::size_t>(std::ranges::count_if(records_, &MoveRecord::is_gone));
}

}  // namespace attune::detail
