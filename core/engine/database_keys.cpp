// How a Database finds a row by its key. Rows are kept by their keys in any case, so an answer is kept only for a
// look-up that those cannot serve: one with a value that has to be converted, say.
#include "attune/database.hpp"
#include "core/code/encode.hpp"
#include "core/engine/cached_reader.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/hits.hpp"
#include "core/engine/kept.hpp"

namespace attune {
namespace {

using detail::Answer;
using detail::Code;
using detail::Engine;
using detail::Outcome;
using detail::ReadGuard;
using detail::RowHit;
using detail::Wanted;

[[gnu::noinline]] Row find_by_code(Engine& engine, const Class& mapped, KeyView key, AsOf& dates) {
  Code code;
  if (key.size() == mapped.identity.size()) {
    detail::add_look_up(code, mapped, mapped.identity, key, dates);
    const detail::Instant now = detail::coarse_now();
    const ReadGuard guard;
    const Answer* answer = hit_by_code(engine.answers(), guard.thread(), now, Wanted::unique, code.words());
    if (answer != nullptr && answer->outcome.rows.list.size() <= 1) {
      const auto until = dates.business_until;
      dates = answer->outcome.rows.dates;
      dates.business_until = until;
      return kept_only_row(guard, engine.model(), *answer);
    }
  }
  const auto read = [&](detail::Reader& reader) {
    return Outcome{.rows = detail::run_list(reader, detail::query_for_key(mapped, key, dates))};
  };
  const auto is_needed = [&] { return !is_served_by_key(engine.directory(), mapped, key, dates); };
  return detail::row_with_key(mapped, key, engine.fetch(Wanted::unique, code.words(), read, is_needed).rows, dates);
}

// A miss on a key that its column can hold needs no plan.
[[gnu::noinline]] Row fetch_by_integer(Engine& engine, const Class& mapped, std::int64_t key) {
  const ValueView value(key);
  AsOf dates;
  detail::ClassCache* cache = engine.directory().unsourced(mapped.index);
  if (cache != nullptr && cache->is_enabled() && cache->keeps_by_integer(key)) {
    const Rows rows{engine.caches().answer(*cache, detail::Request::for_values(mapped.key, {&value, 1}))};
    return detail::row_with_key(mapped, {&value, 1}, rows, dates);
  }
  return find_by_code(engine, mapped, {&value, 1}, dates);
}

[[gnu::noinline, gnu::flatten]] Row find_past_integer_hit(Engine& engine, detail::Instant now, std::size_t class_index,
                                                          std::int64_t key) {
  const Class& mapped = engine.model()[class_index];
  const ValueView value(key);
  AsOf dates;
  if (const ReadGuard guard;
      const RowHit hit = hit_by_key(engine.directory(), guard.thread(), now, mapped, {&value, 1}, dates)) {
    return kept_row(guard, hit);
  }
  return fetch_by_integer(engine, mapped, key);
}

// It is compiled apart for keys of one part, which need no loops.
template <bool has_one_part>
[[gnu::noinline, gnu::flatten]] Row find_by_parts(Engine& engine, const Class& mapped, KeyView key, AsOf& dates) {
  const detail::Instant now = detail::coarse_now();
  if constexpr (has_one_part) {
    key = key.first(1);
  }
  if (const ReadGuard guard; const RowHit hit = hit_by_key(engine.directory(), guard.thread(), now, mapped, key, dates))
      [[likely]] {
    return kept_row(guard, hit);
  }
  return find_by_code(engine, mapped, key, dates);
}

}  // namespace

[[gnu::flatten]] Row Database::find_by_integer(std::size_t class_index, std::int64_t key) {
  const detail::Instant now = detail::coarse_now();
  if (const ReadGuard guard; const auto* row = hit_by_integer(*directory_, guard.thread(), now, class_index, key))
      [[likely]] {
    return kept_row(guard, RowHit::of(row));
  }
  return find_past_integer_hit(*engine_, now, class_index, key);
}

Row Database::find_row(const Class& mapped, KeyView key, AsOf& dates) {
  const auto find = key.size() == 1 ? find_by_parts<true> : find_by_parts<false>;
  return find(*engine_, mapped, key, dates);
}

}  // namespace attune
