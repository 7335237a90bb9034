// How a Database follows a relationship. Its code is made of what it reads of the owner, so owners that agree in that
// share an answer. One that leads to a key needs none, since rows are kept by their keys in any case.
#include <algorithm>
#include <array>
#include <type_traits>

#include "attune/database.hpp"
#include "core/code/encode.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/hits.hpp"
#include "core/engine/kept.hpp"
#include "core/relationship/links.hpp"

namespace attune {
namespace {

// One relationship, about to be followed from one owner.
struct Navigation {
  detail::Engine& engine;
  const detail::Answers& answers;
  const Row& owner;
  std::size_t owner_class;
  const detail::RelationshipLink& link;
  detail::CodeView arguments;

  Rows to_rows(const AsOf& dates) const {
    const detail::Instant now = detail::coarse_now();
    return with_code(dates, [&](detail::CodeView code) {
      if (const detail::ReadGuard guard; const detail::Answer* answer = hit(guard, now, code)) [[likely]] {
        return kept_rows(guard, *answer, link.uses_dates ? nullptr : &dates);
      }
      return fetch_for(*this, code, dates, false);
    });
  }

  Row to_row(AsOf& dates) const {
    const detail::Instant now = detail::coarse_now();
    const bool leads_to_key = !link.identity_fields.empty() && arguments.empty();
    if (leads_to_key) {
      const detail::Views identity = target_identity();
      if (std::ranges::any_of(identity, &ValueView::is_null)) {
        return {};
      }
      const detail::ReadGuard guard;
      if (const auto found = hit_by_key(engine.directory(), guard.thread(), now, *link.target, identity, dates))
          [[likely]] {
        dates.business_until.reset();
        return kept_row(guard, found);
      }
    }
    return with_code(dates, [&](detail::CodeView code) {
      if (const detail::ReadGuard guard; const detail::Answer* answer = hit(guard, now, code)) [[likely]] {
        if (link.uses_dates) {
          dates = answer->outcome.rows.dates;
        }
        return kept_only_row(guard, engine.model(), *answer);
      }
      const Rows rows = fetch_for(*this, code, dates, leads_to_key);
      dates = rows.dates;
      return detail::only_row(engine.model(), rows.list);
    });
  }

  // Most relationships take just a small integer from their owner. Their code then stays in registers.
  template <class Use>
  std::invoke_result_t<Use, detail::CodeView> with_code(const AsOf& dates, const Use& use) const {
    using detail::Instruction;
    const Field& first = link.first_input;
    if (link.takes_one_integer && arguments.empty() && !(first.has_null_flag && owner.is_null(first))) [[likely]] {
      if (const std::int64_t value = detail::integer_in(owner.data(), first); detail::Code::is_small(value))
          [[likely]] {
        return use(std::array{detail::pair_of(Instruction::from, owner_class),
                              detail::pair_of(Instruction::small_integer, static_cast<detail::Word>(value)),
                              detail::pair_of(Instruction::step, reinterpret_cast<std::uintptr_t>(link.relationship))});
      }
    }
    return with_long_code(*this, dates, use);
  }
  template <class Use>
  [[gnu::noinline, gnu::flatten]] static std::invoke_result_t<Use, detail::CodeView> with_long_code(
      const Navigation& it, const AsOf& dates, const Use& use) {
    detail::Code code;
    it.write(code, dates);
    return use(code.words());
  }

  void write(detail::Code& code, const AsOf& dates) const {
    code.add(detail::Instruction::from, owner_class);
    for (const Field& field : link.input_fields) {
      if (is_integer(field.type) && !owner.is_null(field)) [[likely]] {
        code.add_integer(detail::integer_in(owner.data(), field));
      } else {
        code.add_value(detail::value_in(owner, field));
      }
    }
    if (link.uses_dates) {
      code.add_dates(dates);
    }
    if (!arguments.empty()) {
      code.append(arguments);
    }
    code.add_step(*link.relationship);
  }

  const detail::Answer* hit(const detail::ReadGuard& guard, detail::Instant now, detail::CodeView code) const {
    return hit_by_code(answers, guard.thread(), now, detail::Wanted::related, code);
  }

  detail::Views target_identity() const {
    detail::Views identity;
    for (const Field& field : link.identity_fields) {
      identity.push_back(detail::value_in(owner, field));
    }
    return identity;
  }

  [[gnu::noinline]] static Rows fetch_for(const Navigation& it, detail::CodeView code, const AsOf& dates,
                                          bool leads_to_key) {
    const auto read = [&](detail::Reader& reader) {
      const Arguments arguments = detail::arguments_of(it.arguments);
      return detail::Outcome{.rows = run_relationship(reader, it.owner, *it.link.relationship, dates, arguments)};
    };
    const auto is_needed = [&] {
      return !leads_to_key || !is_served_by_key(it.engine.directory(), *it.link.target, it.target_identity(), dates);
    };
    Rows rows = it.engine.fetch(detail::Wanted::related, code, read, is_needed).rows;
    if (!it.link.uses_dates) {
      rows.dates = dates;
    }
    return rows;
  }
};

}  // namespace

[[gnu::flatten]] Rows Database::follow_to_rows(const Row& owner, detail::RelationshipPlace place, const AsOf& dates,
                                               detail::CodeView arguments) {
  const detail::RelationshipLink& link = links_->at(place.owner_class, place.position);
  return Navigation{*engine_, *answers_, owner, place.owner_class, link, arguments}.to_rows(dates);
}

[[gnu::flatten]] Row Database::follow_to_row(const Row& owner, detail::RelationshipPlace place, AsOf& dates,
                                             detail::CodeView arguments) {
  const detail::RelationshipLink& link = links_->at(place.owner_class, place.position);
  return Navigation{*engine_, *answers_, owner, place.owner_class, link, arguments}.to_row(dates);
}

Rows Database::related_rows(const Row& owner, const Relationship& relationship, const AsOf& dates,
                            const Arguments& arguments) {
  const auto position = links_->position_of(owner.class_index(), relationship);
  if (!position) {
    return Session::related_rows(owner, relationship, dates, arguments);
  }
  detail::Code code;
  detail::add_arguments(code, arguments);
  return follow_to_rows(owner, {static_cast<std::uint32_t>(owner.class_index()), *position}, dates, code.words());
}

Row Database::related_row(const Row& owner, const Relationship& relationship, AsOf& dates, const Arguments& arguments) {
  const auto position = links_->position_of(owner.class_index(), relationship);
  if (!position) {
    return Session::related_row(owner, relationship, dates, arguments);
  }
  detail::Code code;
  detail::add_arguments(code, arguments);
  return follow_to_row(owner, {static_cast<std::uint32_t>(owner.class_index()), *position}, dates, code.words());
}

}  // namespace attune
