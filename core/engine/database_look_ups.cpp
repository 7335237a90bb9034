// How a Database finds a row by its key, and follows a relationship. Rows are kept by their keys in any case, so these
// are tried first, and an answer is kept only for a look-up that they cannot serve.
#include <absl/container/inlined_vector.h>

#include <utility>

#include "attune/database.hpp"
#include "core/code/encode.hpp"
#include "core/engine/cached_reader.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/hits.hpp"
#include "core/engine/kept.hpp"
#include "core/relationship/links.hpp"

namespace attune {
namespace {

using detail::Answer;
using detail::Code;
using detail::CodeView;
using detail::Engine;
using detail::Instruction;
using detail::Outcome;
using detail::ReadGuard;
using detail::RelationshipLink;
using detail::RowHit;
using detail::Wanted;

bool is_served_by_key(Engine& engine, const Class& mapped, KeyView key, AsOf dates) {
  const ReadGuard guard;
  return static_cast<bool>(fresh_key(engine.directory(), detail::coarse_now(), mapped, key, dates).hit);
}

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
  const auto is_needed = [&] { return !is_served_by_key(engine, mapped, key, dates); };
  return detail::row_with_key(mapped, key, engine.fetch(Wanted::unique, code.words(), read, is_needed).rows, dates);
}

// A miss on a key that its column can hold needs no plan.
[[gnu::noinline]] Row find_past_integer_hit(Engine& engine, std::size_t class_index, std::int64_t key) {
  const Class& mapped = engine.model()[class_index];
  const ValueView value(key);
  AsOf dates;
  const detail::Instant now = detail::coarse_now();
  if (const ReadGuard guard;
      const RowHit hit = hit_by_key(engine.directory(), guard.thread(), now, mapped, {&value, 1}, dates)) {
    return kept_row(guard, hit);
  }
  detail::ClassCache* cache = engine.directory().unsourced(class_index);
  if (cache != nullptr && cache->is_enabled() && cache->keeps_by_integer(key)) {
    const Rows rows{engine.caches().answer(*cache, detail::Request::for_values(mapped.key, {&value, 1}))};
    return detail::row_with_key(mapped, {&value, 1}, rows, dates);
  }
  return find_by_code(engine, mapped, {&value, 1}, dates);
}

// One relationship, about to be followed from one owner.
struct Navigation {
  const Row& owner;
  const Relationship& relationship;
  const RelationshipLink& link;
  const AsOf& dates;
  CodeView arguments;

  void write(Code& code) const {
    code.add(Instruction::from, owner.class_index());
    for (const Field& field : link.input_fields) {
      if (is_integer(field.type) && !owner.is_null(field)) [[likely]] {
        code.add_integer(detail::integer_in(owner.data(), field));
      } else {
        code.add_value(owner.get(field));
      }
    }
    if (link.uses_dates) {
      code.add_dates(dates);
    }
    code.append(arguments);
    code.add_step(relationship);
  }

  const AsOf& dates_of(const Rows& rows) const { return link.uses_dates ? rows.dates : dates; }

  detail::Views target_identity() const {
    detail::Views identity;
    for (const Field& field : link.identity_fields) {
      identity.push_back(detail::value_in(owner, field));
    }
    return identity;
  }

  [[gnu::noinline]] Rows fetch(Engine& engine, CodeView code, bool tries_key_first) const {
    const auto read = [&](detail::Reader& reader) {
      return Outcome{.rows = run_relationship(reader, owner, relationship, dates, detail::arguments_of(arguments))};
    };
    const auto is_needed = [&] {
      return !tries_key_first || !is_served_by_key(engine, *link.target, target_identity(), dates);
    };
    Rows rows = engine.fetch(Wanted::related, code, read, is_needed).rows;
    rows.dates = dates_of(rows);
    return rows;
  }
};

}  // namespace

[[gnu::flatten]] Row Database::find_by_integer(std::size_t class_index, std::int64_t key) {
  const detail::Instant now = detail::coarse_now();
  if (const ReadGuard guard; const auto* row = hit_by_integer(*directory_, guard.thread(), now, class_index, key))
      [[likely]] {
    return kept_row(guard, RowHit::of(row));
  }
  return find_past_integer_hit(*engine_, class_index, key);
}

[[gnu::flatten]] Row Database::find_row(const Class& mapped, KeyView key, AsOf& dates) {
  const detail::Instant now = detail::coarse_now();
  if (const ReadGuard guard; const RowHit hit = hit_by_key(*directory_, guard.thread(), now, mapped, key, dates))
      [[likely]] {
    return kept_row(guard, hit);
  }
  return find_by_code(*engine_, mapped, key, dates);
}

[[gnu::flatten]] Rows Database::follow_to_rows(const Row& owner, const Relationship& relationship, const AsOf& dates,
                                               CodeView arguments) {
  const detail::Instant now = detail::coarse_now();
  const RelationshipLink* link = links_->find(owner.class_index(), relationship);
  if (link == nullptr) [[unlikely]] {
    return Session::follow_to_rows(owner, relationship, dates, arguments);
  }
  const Navigation navigation{owner, relationship, *link, dates, arguments};
  Code code;
  navigation.write(code);
  if (const ReadGuard guard;
      const Answer* answer = hit_by_code(*answers_, guard.thread(), now, Wanted::related, code.words())) [[likely]] {
    return kept_rows(guard, *answer, navigation.dates_of(answer->outcome.rows));
  }
  return navigation.fetch(*engine_, code.words(), false);
}

[[gnu::flatten]] Row Database::follow_to_row(const Row& owner, const Relationship& relationship, AsOf& dates,
                                             CodeView arguments) {
  const detail::Instant now = detail::coarse_now();
  const RelationshipLink* link = links_->find(owner.class_index(), relationship);
  if (link == nullptr) [[unlikely]] {
    return Session::follow_to_row(owner, relationship, dates, arguments);
  }
  const Navigation navigation{owner, relationship, *link, dates, arguments};
  const bool tries_key_first = !link->identity_fields.empty() && arguments.empty();
  if (tries_key_first) {
    const detail::Views identity = navigation.target_identity();
    if (std::ranges::any_of(identity, &ValueView::is_null)) {
      return {};
    }
    if (const ReadGuard guard;
        const RowHit hit = hit_by_key(*directory_, guard.thread(), now, *link->target, identity, dates)) [[likely]] {
      dates.business_until.reset();
      return kept_row(guard, hit);
    }
  }
  Code code;
  navigation.write(code);
  if (const ReadGuard guard;
      const Answer* answer = hit_by_code(*answers_, guard.thread(), now, Wanted::related, code.words())) [[likely]] {
    dates = navigation.dates_of(answer->outcome.rows);
    return kept_only_row(guard, model(), *answer);
  }
  const Rows rows = navigation.fetch(*engine_, code.words(), tries_key_first);
  dates = rows.dates;
  return detail::only_row(model(), rows.list);
}

}  // namespace attune
