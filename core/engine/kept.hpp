// Takes what a hit found out from under its ReadGuard, without writing memory that threads share.
#pragma once

#include "attune/query.hpp"
#include "core/cache/answers.hpp"
#include "core/cache/keys.hpp"
#include "core/cache/reclamation.hpp"

namespace attune::detail {

inline Row kept_row(const ReadGuard& guard, const RowHit& hit) { return Row(guard.keep(hit.row, hit.keeper)); }

// With the dates that it was read at, unless others are given.
inline Rows kept_rows(const ReadGuard& guard, const Answer& answer, const AsOf* dates = nullptr) {
  static constexpr AsOf none{};
  const Rows& whole = answer.outcome.rows;
  const bool has_more = answer.has_more_than_rows;
  const AsOf& own_dates = has_more ? whole.dates : none;
  return {RowList(guard.keep(answer.list, &answer)), dates != nullptr ? *dates : own_dates,
          has_more ? guard.keep(whole.fetched.get(), &answer) : Handle<Shared>()};
}

// No row if there is none. Throws Invalid if there are several.
inline Row kept_only_row(const ReadGuard& guard, const Model& model, const Answer& answer) {
  if (answer.only_row != nullptr || answer.list == nullptr) [[likely]] {
    return Row(guard.keep(answer.only_row, &answer));
  }
  return only_row(model, answer.outcome.rows.list);
}

}  // namespace attune::detail
