#include "core/capture/change_collector.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace attune::detail {

// The triggers do not tell a null source from an empty one.
std::vector<std::string> ChangeCollector::OfTable::sources_of(const Change& change) const {
  std::vector<std::string> sources;
  for (const auto* side : {&change.before, &change.after}) {
    if (side->empty()) {
      continue;
    }
    const auto source = std::ranges::find(*side, source_column.value_or(""), &LoggedValue::column);
    std::string text = source != side->end() ? source->text.value_or("") : "";
    if (text.empty()) {
      return {};
    }
    sources.push_back(std::move(text));
  }
  return sources;
}

bool ChangeCollector::OfTable::is_covered(const Change& change) const {
  const std::vector<std::string> sources = whole_sources.empty() ? std::vector<std::string>() : sources_of(change);
  return !sources.empty() &&
         std::ranges::all_of(sources, [&](const std::string& source) { return whole_sources.contains(source); });
}

std::vector<std::string> ChangeCollector::OfTable::busiest_source() const {
  std::map<std::string, std::size_t> counts;
  for (const Change& row : rows) {
    const std::vector<std::string> sources = sources_of(row);
    if (sources.empty()) {
      return {};
    }
    for (const std::string& source : sources) {
      counts[source] += whole_sources.contains(source) ? 0 : 1;
    }
  }
  return {std::ranges::max_element(counts, {}, &std::pair<const std::string, std::size_t>::second)->first};
}

bool ChangeCollector::OfTable::make_whole(const std::vector<std::string>& sources) {
  whole_sources.insert(sources.begin(), sources.end());
  std::erase_if(rows, [&](const Change& row) { return is_covered(row); });
  return !sources.empty() && whole_sources.size() <= most_whole_sources;
}

bool ChangeCollector::OfTable::add(DecodedEntry entry) {
  const bool agrees = source_column.value_or(entry.source_column) == entry.source_column;
  if (!agrees && !whole_sources.empty()) {
    return false;
  }
  source_column = agrees ? std::move(entry.source_column) : "";
  if (is_covered(entry.change)) {
    return true;
  }
  if (entry.stands_for_sources) {
    return make_whole(sources_of(entry.change));
  }
  rows.push_back(std::move(entry.change));
  while (rows.size() > max_entries_per_table) {
    if (!make_whole(busiest_source())) {
      return false;
    }
  }
  return true;
}

void ChangeCollector::add(const TableName& table, const StoredEntry& entry) {
  OfTable& changes = tables_[table];
  if (changes.is_whole) {
    return;
  }
  if (auto decoded = decode_entry(dialect_, table, entry); !decoded || !changes.add(std::move(*decoded))) {
    add_whole_table(table);
  }
}

std::vector<Change> ChangeCollector::take() {
  std::vector<Change> all;
  for (auto& [table, changes] : tables_) {
    if (changes.is_whole || !changes.whole_sources.empty()) {
      Change& whole = all.emplace_back(Change{.table = table});
      for (const std::string& source : changes.whole_sources) {
        whole.sources.push_back({changes.source_column.value_or(""), source});
      }
    }
    std::ranges::move(changes.rows, std::back_inserter(all));
  }
  tables_.clear();
  return all;
}

}  // namespace attune::detail
