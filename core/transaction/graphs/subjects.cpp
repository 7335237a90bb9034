#include "core/transaction/graphs/subjects.hpp"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <map>

#include "core/engine/engine.hpp"
#include "core/relationship/dates_key.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/graphs/cascades.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

KeyViews views_of_key(const std::vector<Value>& identity) { return {identity.begin(), identity.end()}; }

bool may_be_hidden(const WriteSubject& subject) {
  return !subject.is_at_hand && !subject.mapped->default_filter.empty();
}

void require_shown(UnitOfWork& work, const WriteSubject& subject) {
  AsOf dates = subject.dates;
  if (may_be_hidden(subject) && !work.find_row(*subject.mapped, views_of_key(subject.identity), dates)) {
    throw_missing(*subject.mapped, views_of_key(subject.identity), subject.dates);
  }
}

ObjectKey key_of_subject(UnitOfWork& work, const WriteSubject& subject) {
  const std::vector<Value> identity = typed_identity(*subject.mapped, views_of_key(subject.identity));
  return object_key(storage_for(work, *subject.mapped, views_of_key(identity)), views_of_key(identity));
}

// One query finds most of those that are shown. A key that is spelt in another way than its row's takes its own.
void require_all_shown(UnitOfWork& work, std::span<const WriteSubject> subjects) {
  std::map<std::pair<const Storage*, DatesKey>, std::vector<const WriteSubject*>> groups;
  for (const WriteSubject& subject : subjects) {
    if (may_be_hidden(subject)) {
      groups[{&storage_for(work, *subject.mapped, views_of_key(subject.identity)), dates_key(subject.dates)}].push_back(
          &subject);
    }
  }
  for (const auto& [group, members] : groups) {
    const Class& mapped = group.first->mapped;
    std::vector<Expr> key;
    std::ranges::transform(mapped.key, std::back_inserter(key), expr::attribute);
    std::vector<Value> values;
    for (const WriteSubject* subject : members) {
      values.insert(values.end(), subject->identity.end() - std::ssize(key), subject->identity.end());
    }
    const Filter in_shard =
        mapped.unstored_source() ? expr::equal(*mapped.source, group.first->placement.source()) : Filter();
    const Rows rows = work.list_rows({.mapped = &mapped,
                                      .filter = expr::all_of({in_shard, expr::in(std::move(key), std::move(values))}),
                                      .dates = members.front()->dates});
    absl::flat_hash_set<ObjectKey> shown;
    std::ranges::for_each(rows.list, [&](const Row& row) { shown.insert(object_key(work.storage_of(row), row)); });
    for (const WriteSubject* subject : members) {
      if (!shown.contains(key_of_subject(work, *subject))) {
        require_shown(work, *subject);
      }
    }
  }
}

void read_all_ahead(UnitOfWork& work, std::span<const WriteSubject> subjects) {
  ReadAhead ahead(work, ReadAhead::Classes::all);
  for (const WriteSubject& subject : subjects) {
    ahead.add(*subject.mapped, views_of_key(typed_identity(*subject.mapped, views_of_key(subject.identity))));
  }
  ahead.run();
}

Located locate_subject(UnitOfWork& work, const WriteSubject& subject) {
  return locate(work, *subject.mapped, views_of_key(subject.identity), subject.dates);
}

}  // namespace

RowEditor edit_subject(UnitOfWork& work, const WriteSubject& subject) {
  return work.guarded([&] {
    require_shown(work, subject);
    return editor_for(locate_subject(work, subject).object, subject.dates);
  });
}

std::vector<RowEditor> edit_subjects(UnitOfWork& work, std::span<const WriteSubject> subjects) {
  return work.guarded([&] {
    std::ranges::for_each(subjects, [&](const WriteSubject& subject) { key_of_subject(work, subject); });  // or throw
    work.flush_for_look_up();
    require_all_shown(work, subjects);
    read_all_ahead(work, subjects);
    std::vector<RowEditor> editors;
    editors.reserve(subjects.size());
    for (const WriteSubject& subject : subjects) {
      editors.push_back(editor_for(locate_subject(work, subject).object, subject.dates));
    }
    return editors;
  });
}

void end_subject(UnitOfWork& work, const WriteSubject& subject) {
  work.guarded([&] {
    require_shown(work, subject);
    const Row row = locate_subject(work, subject).row;
    end_graphs(work, {&row, 1}, subject.dates);
  });
}

void read_ahead_of_edits(UnitOfWork& work, std::span<const WriteSubject> subjects) {
  work.guarded([&] {
    absl::flat_hash_set<const Storage*> storages;
    for (const WriteSubject& subject : subjects) {
      storages.insert(&storage_for(work, *subject.mapped, views_of_key(subject.identity)));
    }
    const auto may_spread = [&](const Storage* storage) {
      const CallLimits limits = work.links().limits_for(storage->placement);
      return storage->aliased || work.engine().writes_spread(storage->placement);
    };
    if (std::ranges::none_of(storages, may_spread)) {
      work.flush_for_look_up();
      read_all_ahead(work, subjects);
    }
  });
}

}  // namespace attune::detail
