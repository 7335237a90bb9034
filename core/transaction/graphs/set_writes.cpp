#include "core/transaction/graphs/set_writes.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/query/plan.hpp"
#include "core/query/set_based.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/failure.hpp"
#include "core/transaction/graphs/cascades.hpp"
#include "core/transaction/graphs/dependent_graph.hpp"
#include "core/transaction/objects/admission.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

bool suits_one_statement(UnitOfWork& work, const Query& query) {
  const Class& mapped = *query.mapped;
  if (mapped.is_dated() || mapped.is_abstract() || query.limit || query.offset != 0 || query.after || query.lock ||
      work.in_draft()) {
    return false;
  }
  return std::ranges::all_of(work.model().with_descendants(mapped), [&](const Class* member) {
    const std::vector<MappedTable> tables = work.model().tables_of(*member);
    const auto has_version = [](const Class& which) {
      return std::ranges::any_of(which.attributes, &Attribute::version);
    };
    return tables.size() == 1 && !tables.front().owner->drafts && !member->drafts &&
           has_version(*member) == has_version(mapped);
  });
}

std::uint64_t execute_on_parts(UnitOfWork& work, const Query& query, std::string_view verb,
                               FunctionRef<Statement(const Storage&, const Selection&)> statement_for) {
  std::vector<std::pair<const Placement*, Statement>> statements;
  for (const PlannedSelection& part : plan_query(work.reader(), query).parts) {
    const Storage& storage = work.storage(*part.placement);
    require_writable(storage);
    work.links().claim(*part.placement);
    learn_columns(work.links().for_reading(*part.placement), *part.placement, part.selection);
    statements.emplace_back(part.placement, statement_for(storage, part.selection));
  }
  work.flush();
  std::uint64_t count = 0;
  for (const auto& [placement, statement] : statements) {
    Link& link = work.write_unseen_rows(*placement);
    explain_failure(verb, *query.mapped, [&, &sent = statement] { count += link.execute(sent); });
  }
  return count;
}

std::string text_of_key(KeyView identity) {
  std::string text;
  append_to_key(text, identity);
  return text;
}

// By key, with the assignments' values first.
absl::flat_hash_map<std::string, Tuple> computed_values(UnitOfWork& work, const Query& query,
                                                        std::span<const Assignment> assignments) {
  Projection projection{.from = query};
  for (const Assignment& assignment : assignments) {
    projection.columns.push_back(assignment.value);
  }
  for (const std::size_t index : query.mapped->identity) {
    projection.columns.push_back(expr::attribute(index));
  }
  projection.from.limit.reset();
  projection.from.offset = 0;
  projection.from.lock = {};
  absl::flat_hash_map<std::string, Tuple> computed;
  for (Tuple& tuple : work.project(projection)) {
    std::string key = text_of_key(KeyViews(tuple.begin() + std::ssize(assignments), tuple.end()));
    if (!computed.try_emplace(std::move(key), std::move(tuple)).second) {
      throw Invalid(fmt::format("the query finds several rows of {} with one key", query.mapped->name));
    }
  }
  return computed;
}

std::uint64_t update_each(UnitOfWork& work, const Query& query, std::span<const Assignment> assignments) {
  const Rows rows = work.list_rows(query);
  const bool constant = std::ranges::all_of(
      assignments, [](const Assignment& assignment) { return assignment.value->op == Op::constant; });
  const auto computed =
      constant ? absl::flat_hash_map<std::string, Tuple>() : computed_values(work, query, assignments);
  ReadAhead ahead(work);
  std::ranges::for_each(rows.list, [&](const Row& row) { ahead.add(row); });
  ahead.run();
  for (const Row& row : rows.list) {
    const auto found = computed.find(text_of_key(identity_views(*query.mapped, row)));
    if (!constant && found == computed.end()) {
      throw Conflict(describe_row(work.model(), row) + " changed during the update", Conflict::Retry::may_succeed);
    }
    std::vector<NewValue> values;
    for (const Assignment& assignment : assignments) {
      const Attribute& attribute = query.mapped->attributes[assignment.attribute];
      if (builds_on_own_decimal(attribute, assignment.value)) {
        require_digits_within_scale(attribute, row.get(attribute.field));
      }
      values.push_back({&attribute, constant ? assignment.value->value : found->second[values.size()]});
    }
    edit_object(load_object(work, row), edit_dates(query, rows), EditKind::set, values);
  }
  return rows.list.size();
}

}  // namespace

std::vector<Assignment> with_next_version(UnitOfWork& work, const Storage& storage, std::span<const Assignment> given) {
  std::vector<Assignment> assignments(given.begin(), given.end());
  if (const Attribute* version = storage.version) {
    assignments.push_back({version->index, version->type == Type::timestamp
                                               ? expr::constant(admit(storage, *version, work.clock().tentative()))
                                               : expr::apply(Op::add, {expr::attribute(version->index),
                                                                       expr::constant(std::int64_t{1})})});
  }
  return assignments;
}

void require_assignable(const Class& mapped, std::span<const Assignment> assignments) {
  for (const Assignment& assignment : assignments) {
    if (assignment.attribute >= mapped.attributes.size() || assignment.value.empty()) {
      throw Invalid(fmt::format("an assignment needs an attribute of {} and a value", mapped.name));
    }
    require_changeable(mapped, mapped.attributes[assignment.attribute]);
  }
}

std::uint64_t update_matching(UnitOfWork& work, const Query& query, std::span<const Assignment> assignments) {
  const Class& mapped = *query.mapped;
  if (assignments.empty()) {
    throw Invalid(fmt::format("an update of {} needs something to assign", mapped.name));
  }
  require_assignable(mapped, assignments);
  const bool changes_key = std::ranges::any_of(
      assignments, [&](const Assignment& assignment) { return mapped.attributes[assignment.attribute].key; });
  if (changes_key || work.write_hooks().has_update_hooks(mapped) || !suits_one_statement(work, query)) {
    return update_each(work, query, assignments);
  }
  return execute_on_parts(work, query, "update", [&](const Storage& storage, const Selection& selection) {
    return update_statement(storage.placement, *storage.tables.front().owner, selection,
                            with_next_version(work, storage, assignments));
  });
}

std::uint64_t end_matching(UnitOfWork& work, const Query& query) {
  const bool has_cascades = std::ranges::any_of(work.model().with_descendants(*query.mapped),
                                                [](const Class* member) { return has_dependents(*member); });
  if (!has_cascades && !work.write_hooks().has_remove_hooks(*query.mapped) && suits_one_statement(work, query)) {
    return execute_on_parts(work, query, "delete", [](const Storage& storage, const Selection& selection) {
      return delete_statement(storage.placement, *storage.tables.front().owner, selection);
    });
  }
  const Rows rows = work.list_rows(query);
  end_graphs(work, {rows.list.begin(), rows.list.size()}, edit_dates(query, rows));
  return rows.list.size();
}

std::uint64_t purge_matching(UnitOfWork& work, const Query& query) {
  const Rows rows = work.list_rows(query);
  absl::flat_hash_set<ObjectKey> keys;
  for (const Row& row : rows.list) {
    keys.insert(object_key(work.storage_of(row), row));
  }
  purge_graphs(work, {rows.list.begin(), rows.list.size()});
  return keys.size();
}

}  // namespace attune::detail
