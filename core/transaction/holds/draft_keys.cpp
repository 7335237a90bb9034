#include "core/transaction/holds/draft_keys.hpp"

#include <fmt/core.h>

#include "core/json/json_values.hpp"
#include "core/temporal/row_values.hpp"
#include "core/topology/names.hpp"
#include "core/transaction/holds/draft_store.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {

bool allows_drafts(const Storage& storage) { return storage.mapped.drafts || storage.root->mapped.drafts; }

DraftKey draft_key(const Storage& storage, const Row& row) {
  Json parts = Json::array();
  for (const std::size_t index : storage.mapped.key) {
    const ValueView value = row.get(storage.mapped.attributes[index].field);
    parts.push_back(value.is_null() ? Json() : Json(to_text(value)));
  }
  return {to_text(storage.tables.front().name), dump_json(parts)};
}

void require_not_in_draft(UnitOfWork& work, const Storage& storage, const Row& row) {
  if (const auto holder = DraftStore(work.links().for_reading(storage.placement)).holder_of(draft_key(storage, row))) {
    throw Conflict(fmt::format("{} is held by the draft \"{}\" of {}, until that is committed or discarded",
                               describe_row(work.model(), row), holder->name, holder->owner));
  }
}

}  // namespace attune::detail
