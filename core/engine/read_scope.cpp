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

const detail::RowData* ReadScope::borrow_by_integer(std::size_t class_index, std::int64_t key) {
  if (const auto hit = detail::hit_by_integer(directory_, thread_, class_index, key)) [[likely]] {
    return *hit;
  }
  return keep(database_.find_by_integer(class_index, key));
}

const detail::RowData* ReadScope::borrow_row(const Class& mapped, KeyView key, AsOf& dates) {
  if (const auto hit = detail::hit_by_key(directory_, thread_, mapped, key, dates)) {
    return *hit;
  }
  return keep(database_.find_row(mapped, key, dates));
}

const detail::RowData* ReadScope::keep(Row row) { return row ? missed_.emplace_back(std::move(row)).data() : nullptr; }

}  // namespace attune
