#include "core/temporal/timeline.hpp"

#include <utility>

#include "core/temporal/row_values.hpp"

namespace attune::detail {
namespace {

bool is_same_version(const Model& model, const Row& left, const Row& right) {
  const Class& mapped = model.class_of(left);
  return left.class_index() == right.class_index() && std::ranges::none_of(mapped.axes, [&](const Axis& axis) {
           return differs(mapped.attributes[axis.from], left, right) ||
                  differs(mapped.attributes[axis.to], left, right);
         });
}

Row closed_or_gone(const Model& model, const Row& row, Timestamp now) {
  const Class& mapped = model.class_of(row);
  const Axis* processing = mapped.processing_axis();
  if (processing == nullptr || time_of(mapped, row, processing->from) == now) {
    return {};
  }
  const NewValue out{&mapped.attributes[processing->to], now};
  return with_values(model, row, {&out, 1});
}

}  // namespace

Period period_of(const Model& model, const Row& row) {
  const Class& mapped = model.class_of(row);
  const Axis* business = mapped.business_axis();
  return business == nullptr ? Period()
                             : Period{time_of(mapped, row, business->from), time_of(mapped, row, business->to)};
}

const Row* version_at(const Model& model, std::span<const Row> rows, Timestamp moment) {
  const auto found = std::ranges::find_if(rows, [&](const Row& row) { return period_of(model, row).contains(moment); });
  return found == rows.end() ? nullptr : &*found;
}

Timestamp Timeline::free_until(const Period& period) const {
  Timestamp end = period.to;
  for (const Row& row : rows_) {
    if (const Period taken = period_of(model_, row).within(period); !taken.empty()) {
      end = std::min(end, taken.from);
    }
  }
  return end;
}

void Timeline::add(const Row& row, const Period& period) {
  const Class& mapped = model_.class_of(row);
  if (period.empty()) {
    return;
  }
  if (!mapped.is_dated()) {
    rows_.push_back(row);
    return;
  }
  RowViews views = views_of(mapped, row);
  for (const Axis& axis : mapped.axes) {
    const Period& dates = axis.processing ? processing_ : period;
    views[axis.from] = dates.from;
    views[axis.to] = dates.to;
  }
  rows_.push_back(make_row(mapped, views));
}

void Timeline::keep_outside(const Row& row, const Period& period) {
  const Period whole = period_of(model_, row);
  add(row, {whole.from, period.from});
  add(row, {period.to, whole.to});
}

void Timeline::cut(const Period& period) {
  for (Row& row : std::exchange(rows_, {})) {
    if (period_of(model_, row).meets(period)) {
      keep_outside(row, period);
    } else {
      rows_.push_back(std::move(row));
    }
  }
}

void Timeline::replace(Timestamp moment, const Period& period, Change change) {
  const Row& base = *version_at(model_, rows_, moment);
  const Row changed = change(base);
  if (changed.data() != base.data() || period_of(model_, base).within(period) != period) {
    cut(period);
    add(changed, period);
  }
}

void Timeline::change_each(const Period& period, Change change) {
  for (Row& row : std::exchange(rows_, {})) {
    const Period part = period_of(model_, row).within(period);
    const Row changed = part.empty() ? row : change(row);
    if (changed.data() == row.data()) {
      rows_.push_back(std::move(row));
    } else {
      keep_outside(row, period);
      add(changed, part);
    }
  }
}

void Timeline::change_in_place(Timestamp moment, Change change) {
  for (Row& row : rows_) {
    if (period_of(model_, row).contains(moment)) {
      row = change(row);
    }
  }
}

void Timeline::reset_to(std::span<const Row> wanted) {
  const Versions before = std::exchange(rows_, {});
  for (const Row& row : wanted) {
    const Period period = period_of(model_, row);
    const Row* now = version_at(model_, before, period.from);
    if (now != nullptr && period_of(model_, *now) == period && same_content(model_, *now, row)) {
      rows_.push_back(*now);
    } else {
      add(row, period);
    }
  }
}

absl::InlinedVector<VersionChange, 1> changes_between(const Model& model, std::span<const Row> stored,
                                                      std::span<const Row> wanted,
                                                      std::span<const Row> changed_in_place, Timestamp now) {
  const auto twin_in = [&](std::span<const Row> rows, const Row& row) {
    // Most rows are untouched, and finding those by address is much quicker.
    auto found = std::ranges::find(rows, row.data(), &Row::data);
    if (found == rows.end()) {
      found = std::ranges::find_if(rows, [&](const Row& other) { return is_same_version(model, row, other); });
    }
    return found == rows.end() ? nullptr : &*found;
  };
  absl::InlinedVector<VersionChange, 1> changes;
  for (const Row& row : stored) {
    if (twin_in(wanted, row) == nullptr) {
      const Row* last = &row;
      for (const Row& changed : changed_in_place) {
        last = is_same_version(model, row, changed) ? &changed : last;
      }
      changes.push_back({row, closed_or_gone(model, *last, now)});
    }
  }
  for (const Row& row : wanted) {
    const Row* twin = twin_in(stored, row);
    if (twin == nullptr) {
      changes.push_back({Row(), row});
    } else if (twin->data() != row.data() && !same_row(model, *twin, row)) {
      changes.push_back({*twin, row});
    }
  }
  return changes;
}

}  // namespace attune::detail
