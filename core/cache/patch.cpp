#include "core/cache/patch.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace attune::detail {

bool add_names_in(const LogBatch& batch, const RowNaming& naming, const Columns& columns, RowNames& names) {
  for (const Change& change : batch.changes) {
    const Values sources = columns.sources_of(change);
    if ((change.whole_table() && sources.empty()) || !columns.is_own(change.table)) {
      return false;
    }
    for (const Value& source : sources) {
      names.add(RowName{source});
    }
    for (const auto* logged : {&change.before, &change.after}) {
      if (logged->empty()) {
        continue;
      }
      const std::optional<RowName> name = naming.name_of(change.table, *logged);
      if (!name) {
        return false;
      }
      names.add(*name);
    }
  }
  return !batch.lost;
}

void PatchChain::restart_at(std::uint64_t position) {
  links_.clear();
  start_ = position;
  names_ = bytes_ = 0;
}

void PatchChain::append(std::shared_ptr<const Patch> patch, std::uint64_t end) {
  constexpr std::size_t for_each_name = sizeof(RowName) + 48;
  std::size_t size = sizeof(Patch) + sizeof(Link) + patch->names.size() * for_each_name;
  for (const Row& row : patch->rows) {
    size += bytes_of(model_, row.data());
  }
  names_ += patch->names.size();
  bytes_ += size;
  links_.push_back({std::move(patch), end, size});
  while (names_ > most_names || bytes_ > budget_) {
    names_ -= links_.front().patch->names.size();
    bytes_ -= links_.front().bytes;
    start_ = links_.front().end;
    links_.pop_front();
  }
}

std::shared_ptr<const Patch> PatchChain::since(std::uint64_t position) const {
  if (position < start_) {
    return nullptr;
  }
  const auto first = std::ranges::upper_bound(links_, position, {}, &Link::end);
  if (links_.end() - first == 1) {
    return first->patch;
  }
  auto merged = std::make_shared<Patch>(Patch{.names = RowNames(naming_)});
  for (auto link = links_.end(); link != first;) {
    const Patch& earlier = *(--link)->patch;
    for (const Row& row : earlier.rows) {
      if (!merged->names.includes(row.data())) {
        merged->rows.push_back(row);
      } else if (naming_.may_have_other_name(row.data())) {
        return nullptr;
      }
    }
    merged->names.add(earlier.names);
  }
  return merged;
}

}  // namespace attune::detail
