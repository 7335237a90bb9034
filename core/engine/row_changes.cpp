#include "core/engine/row_changes.hpp"

#include <algorithm>

#include "core/capture/entry.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {
namespace {

std::vector<LoggedValue> as_logged(const Placement& placement, const Class& mapped, const MappedTable& table,
                                   const Row& row, Extent extent) {
  std::vector<LoggedValue> logged;
  for (const Attribute* attribute : table.attributes) {
    const bool is_logged = attribute->role == Attribute::Role::to
                               ? extent == Extent::these_rows
                               : std::ranges::binary_search(mapped.watched, attribute->index);
    if (row && is_logged) {
      const Value stored = placement.to_column(*attribute, row.get(attribute->field));
      logged.push_back(
          {placement.column(*attribute), stored.is_null() ? std::nullopt : std::optional(to_text(stored))});
    }
  }
  return logged;
}

}  // namespace

std::vector<Change> changes_between(const Placement& placement, const Row& before, const Row& after, Extent extent) {
  std::vector<Change> changes;
  if (!before && !after) {
    return changes;
  }
  const Class& mapped = placement.model().class_of(before ? before : after);
  for (const MappedTable& table : placement.model().tables_of(mapped)) {
    changes.push_back({placement.table(*table.owner), as_logged(placement, mapped, table, before, extent),
                       as_logged(placement, mapped, table, after, extent)});
  }
  return changes;
}

void BulkWrite::add(const Row& row) {
  const Class& mapped = placement_.mapped();
  if (!row || !mapped.stores_source() || sources_.size() > most_whole_sources) {
    return;
  }
  const ValueView source = row.get(mapped.attributes[mapped.key.front()].field);
  if (std::ranges::none_of(sources_, [&](const Value& known) { return same(known, source); })) {
    sources_.emplace_back(source);
  }
}

std::vector<Change> BulkWrite::changes() const {
  std::vector<LoggedValue> sources;
  if (const Class& mapped = placement_.mapped(); sources_.size() <= most_whole_sources) {
    for (const Value& source : sources_) {
      const Attribute& attribute = mapped.attributes[mapped.key.front()];
      sources.push_back({placement_.column(attribute), to_text(placement_.to_column(attribute, source))});
    }
  }
  std::vector<Change> changes;
  for (TableName& table : own_tables(placement_)) {
    changes.push_back({.table = std::move(table), .sources = sources});
  }
  return changes;
}

}  // namespace attune::detail
