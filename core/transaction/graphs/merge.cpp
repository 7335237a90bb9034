#include "core/transaction/graphs/merge.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "core/temporal/row_values.hpp"
#include "core/transaction/graphs/cascades.hpp"
#include "core/transaction/graphs/dependent_graph.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

using Handed = std::span<const NewValue>;

// Nothing while a part of it has yet to be generated.
std::optional<std::vector<Value>> identity_in(const Record& record, Handed handed) {
  std::vector<Value> identity;
  for (const std::size_t index : record.mapped->identity) {
    const Attribute& attribute = record.mapped->attributes[index];
    const Value& value = given_value(record, handed, index);
    if (value.is_null() && !attribute.nullable) {
      return std::nullopt;
    }
    identity.push_back(fit(*record.mapped, attribute, value));
  }
  return identity;
}

Row stored_now(UnitOfWork& work, const Class& mapped, const std::vector<Value>& identity, const AsOf& dates) {
  const KeyViews views(identity.begin(), identity.end());
  const EditSpan span = span_of(storage_for(work, mapped, views).placement, dates_for(mapped, dates));
  const LiveObject* object = load_object(work, mapped, views);
  const Row* row = object != nullptr ? version_at(work.model(), object->current, span.moment) : nullptr;
  return row != nullptr ? *row : Row();
}

[[noreturn]] void throw_outdated(const Model& model, const Row& row, std::string_view what) {
  throw Conflict(
      fmt::format("cannot merge: {} has been {} since the copy was detached", describe_row(model, row), what));
}

AsOf read_dates(AsOf dates) {
  dates.business_until.reset();
  return dates;
}

// Everything is read and matched before anything changes, so that the writes are ordered and sent together.
class Merger {
 public:
  Merger(UnitOfWork& work, const AsOf& dates)
      : work_(work),
        model_(work.model()),
        dates_(dates),
        graph_(work, read_dates(dates), DependentGraph::Hidden::left_out) {}

  std::vector<std::size_t> add_stored(std::span<const Row> rows) { return graph_.add(rows); }

  void require_origin(const Origin& origin) {
    const std::size_t node = require_unchanged(origin.row);
    const std::vector<std::size_t> now = graph_.descendants(node);
    absl::flat_hash_set<std::size_t> then;
    for (const Row& row : origin.dependents) {
      then.insert(require_unchanged(row));
    }
    for (const std::size_t dependent : now) {
      if (!then.contains(dependent)) {
        throw_outdated(model_, graph_[dependent].row, "added");
      }
    }
  }

  void match(const Record& record, Handed handed, bool origin_checked) {
    require_well_formed(record);
    const std::optional<std::size_t> node = find_stored(record, handed, origin_checked);
    if (node) {
      if (!kept_.insert(*node).second) {
        throw Invalid(describe_row(model_, graph_[*node].row) + " is listed twice");
      }
      matches_[&record] = *node;
    }
    RowViews views;
    for (const Attribute& attribute : record.mapped->attributes) {
      views.push_back(given_value(record, handed, attribute.index));
    }
    for (const Dependents& dependents : record.dependents) {
      const Relationship& relationship = checked_relationship(model_, *record.mapped, dependents);
      if (node) {
        consider_orphans(children_of(*node, relationship));
      }
      for (std::size_t at = 0; at < dependents.records.size(); ++at) {
        match(dependents.records[at], handed_values(model_, *record.mapped, views, relationship, at),
              origin_checked || (node && record.origin.row));
      }
    }
  }

  void consider_orphans(const std::vector<std::size_t>& nodes) {
    listed_.insert(listed_.end(), nodes.begin(), nodes.end());
  }

  // Orphans go first, to free their unique values, unless something that stays has to move out of one.
  std::vector<LiveObject*> finish(std::span<const Record> records) {
    const auto [early, late] = orphans();
    ahead_.run();
    end_graphs(work_, early, dates_);
    std::vector<LiveObject*> objects(records.size());
    // New objects come last, where they make one batch.
    for (const bool stored : {true, false}) {
      for (std::size_t at = 0; at < records.size(); ++at) {
        objects[at] = matches_.contains(&records[at]) == stored ? apply(records[at], {}) : objects[at];
      }
    }
    // Following an undated one's dependents again would flush, before its own unique values are free.
    std::for_each(late.rbegin(), late.rend(), [&](const Row& row) {
      if (model_.class_of(row).is_dated()) {
        end_graphs(work_, {&row, 1}, dates_);
      } else if (work_.write_hooks().allows_removal(row, dates_)) {
        cut_object(load_object(work_, row), {});
      }
    });
    return objects;
  }

 private:
  // Those that go with all their dependents, and those that hold something that stays.
  std::pair<std::vector<Row>, std::vector<Row>> orphans() {
    std::vector<Row> whole;
    std::vector<Row> holders;
    absl::flat_hash_set<std::size_t> settled = kept_;
    for (std::size_t next = 0; next < listed_.size();) {
      const std::size_t node = listed_[next++];
      if (!settled.insert(node).second) {
        continue;
      }
      const bool holds_kept =
          std::ranges::any_of(graph_.descendants(node), [&](std::size_t below) { return kept_.contains(below); });
      (holds_kept ? holders : whole).push_back(graph_[node].row);
      if (holds_kept && !model_.class_of(graph_[node].row).is_dated()) {
        std::ranges::for_each(graph_[node].branches, [&](const auto& branch) { consider_orphans(branch.children); });
      }
    }
    return {std::move(whole), std::move(holders)};
  }

  std::size_t require_unchanged(const Row& then) {
    const std::optional<std::size_t> node = graph_.find(then);
    if (!node || !same_row(model_, graph_[*node].row, then)) {
      throw_outdated(model_, then, node ? "changed" : "removed");
    }
    return *node;
  }

  std::optional<std::size_t> find_stored(const Record& record, Handed handed, bool origin_checked) {
    const Class& mapped = *record.mapped;
    const auto identity = identity_in(record, handed);
    if (!identity) {
      return std::nullopt;
    }
    const KeyViews key(identity->begin(), identity->end());
    ahead_.add(mapped, key);
    std::optional<std::size_t> node = graph_.find(mapped, key);
    const Row& original = record.origin.row;
    if (original && (!node || !origin_checked) && identity_of(mapped, original) == *identity) {
      if (const Row row =
              node ? Row() : stored_now(work_, mapped, *identity, dates_)) {  // it comes from another parent
        node = graph_.add({&row, 1}).front();
      }
      require_origin(record.origin);
    }
    if (node && !model_.is_a(model_.class_of(graph_[*node].row), mapped)) {
      throw Invalid(fmt::format("cannot merge a {} into {}, whose class cannot change", mapped.name,
                                describe_row(model_, graph_[*node].row)));
    }
    return node;
  }

  std::vector<std::size_t> children_of(std::size_t node, const Relationship& relationship) const {
    const auto& branches = graph_[node].branches;
    return std::ranges::find(branches, relationship.name, [](const auto& branch) { return branch.relationship->name; })
        ->children;
  }

  // Null for a stored object that needs no change, which is then not made live.
  LiveObject* update(const Record& record, Handed handed, const Row& stored) {
    const Class& mapped = *record.mapped;
    std::vector<NewValue> changes;
    for (const Attribute& attribute : mapped.attributes) {
      const Value& value = given_value(record, handed, attribute.index);
      const bool kept_by_attune = attribute.key || attribute.role != Attribute::Role::plain ||
                                  (attribute.version && mapped.processing_axis() == nullptr) ||
                                  mapped.discriminator == attribute.index || attribute.sql.computed ||
                                  (value.is_null() && leaves_to_database(record, attribute)) ||
                                  (value.is_null() && attribute.generation.strategy != KeyStrategy::given);
      if (!kept_by_attune && !same(value, stored.get(attribute.field)) &&
          !same(fit(mapped, attribute, value), stored.get(attribute.field))) {
        changes.push_back({&attribute, value});
      }
    }
    if (changes.empty()) {
      return nullptr;
    }
    LiveObject& object = load_object(work_, stored);
    edit_object(object, dates_for(mapped, dates_), EditKind::set, changes);
    return &object;
  }

  LiveObject* apply(const Record& record, Handed handed) {
    const AsOf dates = dates_for(*record.mapped, dates_);
    const auto matched = matches_.find(&record);
    const Row stored = matched != matches_.end() ? graph_[matched->second].row : Row();
    LiveObject* object =
        stored ? update(record, handed, stored) : &insert_object(work_, record, handed, dates, InsertKind::plain);
    for (const Dependents& dependents : record.dependents) {
      for (std::size_t at = 0; at < dependents.records.size(); ++at) {
        const Row parent = object != nullptr ? row_with_key(*object, dates) : stored;
        apply(dependents.records[at],
              handed_values(model_, *record.mapped, views_of(*record.mapped, parent), *dependents.relationship, at));
      }
    }
    return object;
  }

  UnitOfWork& work_;
  const Model& model_;
  AsOf dates_;
  DependentGraph graph_;
  ReadAhead ahead_{work_};
  absl::flat_hash_map<const Record*, std::size_t> matches_;
  absl::flat_hash_set<std::size_t> kept_;
  std::vector<std::size_t> listed_;  // stored objects that go, unless they are kept
};

void require_same_version(UnitOfWork& work, const Record& record, const Row& stored) {
  const Attribute* version = work.storage_of(stored).version;
  if (version != nullptr && version->index < record.values.size() && !record.values[version->index].is_null() &&
      !same(record.values[version->index], stored.get(version->field))) {
    throw Conflict(fmt::format("cannot merge: {} has {} {}, and the copy has {}", describe_row(work.model(), stored),
                               version->name, to_text(stored.get(version->field)),
                               to_text(record.values[version->index])));
  }
}

// Checks the origin, and gives the stored object the record's key, which only a mutable key allows.
Row take_key(UnitOfWork& work, const Record& record, const Row& stored) {
  const Class& mapped = *record.mapped;
  Merger checker(work, record.origin.dates);
  checker.add_stored({&stored, 1});
  checker.require_origin(record.origin);
  std::vector<NewValue> key;
  key.reserve(mapped.identity.size());
  for (const std::size_t index : mapped.identity) {
    key.push_back({&mapped.attributes[index], record.values[index]});
  }
  LiveObject& object = load_object(work, stored);
  edit_object(object, record.origin.dates, EditKind::set, key);
  return row_with_key(object, record.origin.dates);
}

}  // namespace

LiveObject& merge_graph(UnitOfWork& work, const Record& record) {
  require_well_formed(record);
  const Class& mapped = *record.mapped;
  const Row& original = record.origin.row;
  const auto identity = identity_in(record, {});
  const auto stored_identity = original ? identity_of(mapped, original) : identity;
  Row stored = stored_identity ? stored_now(work, mapped, *stored_identity, record.origin.dates) : Row();
  const bool changes_key = identity != stored_identity;
  if (original && !stored) {
    throw_outdated(work.model(), original, "removed");
  }
  if (changes_key) {
    stored = take_key(work, record, stored);
  } else if (stored && !original) {
    require_same_version(work, record, stored);
  }
  Merger merger(work, record.origin.dates);
  merger.add_stored({&stored, stored ? 1U : 0U});
  merger.match(record, {}, changes_key);
  LiveObject* object = merger.finish({&record, 1}).front();
  return object != nullptr ? *object : load_object(work, stored);
}

void merge_list(UnitOfWork& work, const Query& stored, std::span<const Record> incoming) {
  const Rows rows = work.list_rows(stored);
  for (const Record& record : incoming) {
    require_well_formed(record);
    if (!work.model().is_a(*record.mapped, *stored.mapped)) {
      throw Invalid(fmt::format("cannot merge a {} into a list of {}", record.mapped->name, stored.mapped->name));
    }
  }
  Merger merger(work, edit_dates(stored, rows));
  merger.consider_orphans(merger.add_stored({rows.list.begin(), rows.list.size()}));
  for (const Record& record : incoming) {
    merger.match(record, {}, false);
  }
  merger.finish(incoming);
}

}  // namespace attune::detail
