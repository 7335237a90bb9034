// Takes what a hit found out from under its ReadGuard, without writing memory that threads share.
#pragma once

#include "attune/query.hpp"
#include "core/cache/answers.hpp"
#include "core/cache/keys.hpp"
#include "core/cache/reclamation.hpp"

namespace attune::detail {

inline Row kept_row(const ReadGuard& guard, const RowHit& hit) { return Row(guard.keep(hit.row, hit.keeper)); }

inline Rows kept_rows(const ReadGuard& guard, const Answer& answer, const AsOf& dates) {
  const Rows& rows = answer.outcome.rows;
  return {RowList(guard.keep(rows.list.data(), &answer)), dates, guard.keep(rows.fetched.get(), &answer)};
}

// No row if there is none. Throws Invalid if there are several.
inline Row kept_only_row(const ReadGuard& guard, const Model& model, const Answer& answer) {
  const RowList& rows = answer.outcome.rows.list;
  if (rows.size() == 1) [[likely]] {
    return Row(guard.keep(rows[0].data(), &answer));
  }
  return only_row(model, rows);
}

}  // namespace attune::detail
