#include "attune/read_scope.hpp"

#include "attune/database.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/hits.hpp"

namespace attune {

ReadScope::ReadScope(Database& database)
    : database_(database),
      directory_(database.engine().directory()),
      model_(database.model()),
      thread_(detail::start_reading()) {}

ReadScope::~ReadScope() { detail::stop_reading(thread_); }

[[gnu::flatten]] const detail::RowData* ReadScope::borrow_by_integer(std::size_t class_index, std::int64_t key) {
  const detail::Instant now = detail::coarse_now();
  if (const auto* row = detail::hit_by_integer(directory_, thread_, now, class_index, key)) [[likely]] {
    return row;
  }
  return borrow_past_quick_hit(class_index, key);
}

[[gnu::noinline]] const detail::RowData* ReadScope::borrow_past_quick_hit(std::size_t class_index, std::int64_t key) {
  const ValueView value(key);
  AsOf dates;
  return borrow_row(model_[class_index], {&value, 1}, dates);
}

const detail::RowData* ReadScope::borrow_row(const Class& mapped, KeyView key, AsOf& dates) {
  if (const detail::RowHit hit = hit_by_key(directory_, thread_, detail::coarse_now(), mapped, key, dates)) {
    return hit.row;
  }
  Row row = database_.find_row(mapped, key, dates);
  if (row.is_pinned()) {
    return row.data();  // what kept it is not freed while the scope is open
  }
  return row ? missed_.emplace_back(std::move(row)).data() : nullptr;
}

}  // namespace attune
