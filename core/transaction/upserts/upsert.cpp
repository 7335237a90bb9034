#include "core/transaction/upserts/upsert.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "core/filter/tree.hpp"
#include "core/model/about_class.hpp"
#include "core/session/run_read.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/stored_values.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/failure.hpp"
#include "core/transaction/graphs/set_writes.hpp"
#include "core/transaction/holds/draft_keys.hpp"
#include "core/transaction/objects/admission.hpp"
#include "core/transaction/objects/insertion.hpp"
#include "core/transaction/unit_of_work.hpp"
#include "core/transaction/upserts/upsert_statements.hpp"

namespace attune::detail {
namespace {

const char* why_no_upsert(UnitOfWork& work, const Storage& storage, const Record& record) {
  if (storage.mapped.is_dated()) {
    return "it is dated";
  }
  if (work.in_draft() || allows_drafts(storage)) {
    return "it allows drafts, or this is one";
  }
  if (storage.tables.size() != 1) {
    return "it is stored in several tables";
  }
  const bool has_dependents =
      std::ranges::any_of(record.dependents, [](const Dependents& listed) { return !listed.records.empty(); });
  return has_dependents ? "it is given with dependents" : nullptr;
}

void require_computable(const Class& mapped, const OnConflict& on_conflict) {
  require_assignable(mapped, on_conflict.assignments);
  const auto reaches_beyond = [&](const ExprNode& node) {
    return joins_class(node.op) || (node.op == Op::parameter && node.index >= mapped.attributes.size());
  };
  for (const Assignment& assignment : on_conflict.assignments) {
    if (on_conflict.do_nothing || any_node(assignment.value, reaches_beyond)) {
      throw Invalid(fmt::format("an upsert of {} either does nothing, or computes from the stored and the incoming row",
                                mapped.name));
    }
  }
}

// One record on its way.
struct Arrival {
  const Storage* storage = nullptr;
  const ConflictTarget* target = nullptr;
  NewRow made;
  std::string match;  // its values in the index, or empty if those do not tell which row is its own
  bool has_new_key = false;
  std::size_t round = 0;  // one statement cannot change a row twice
  bool is_written = false;
  Tuple identity;

  auto statement_kind() const { return std::tie(round, storage->number, made.left_out, has_new_key); }
};

class Upsert {
 public:
  Upsert(UnitOfWork& work, const OnConflict& on_conflict) : work_(work), on_conflict_(on_conflict) {}

  void add(const Record& given) {
    require_well_formed(given);
    const std::optional<Record> hooked = work_.write_hooks().before_insert(given, {});
    const Record& record = hooked ? *hooked : given;
    const Storage& storage = storage_for_record(work_, record, {});
    if (const char* reason = why_no_upsert(work_, storage, given)) {
      throw Invalid(fmt::format("cannot upsert {}, since {}: use merge", storage.mapped.name, reason),
                    about(storage.mapped));
    }
    const ConflictTarget& target = target_for(storage);
    Arrival& arrival = arrivals_.emplace_back(Arrival{&storage, &target, new_row(work_, storage, record, {})});
    // A key that has just been made must never be taken for that of a stored row.
    arrival.has_new_key =
        target.attributes == storage.mapped.key && std::ranges::any_of(target.attributes, [&](std::size_t part) {
          return record.values[part].is_null() &&
                 storage.mapped.attributes[part].generation.strategy != KeyStrategy::given;
        });
    arrival.match = edits_afterwards(storage) ? "" : match_of(arrival);
    arrival.round = arrival.match.empty() ? arrivals_.size() : repeats_[{&storage, arrival.match}]++;
  }

  std::vector<Tuple> run() {
    work_.flush();
    std::vector<Arrival*> order;
    order.reserve(arrivals_.size());
    std::ranges::transform(arrivals_, std::back_inserter(order), [](Arrival& arrival) { return &arrival; });
    // Two upserts that take their rows in the same order do not deadlock.
    std::ranges::stable_sort(order, [](const Arrival* left, const Arrival* right) {
      const auto kinds = left->statement_kind() <=> right->statement_kind();
      return std::is_neq(kinds) ? std::is_lt(kinds) : left->match < right->match;
    });
    for (auto first = order.begin(); first != order.end();) {
      const Storage& storage = *(*first)->storage;
      const auto end = std::find_if(first, order.end(), [&](const Arrival* next) { return next->storage != &storage; });
      Link& link = work_.write_unseen_rows(storage.placement);
      explain_failure("upsert", storage.mapped, [&] {
        write(link, {first, end});
        find_unwritten(link, {first, end});
      });
      first = end;
    }
    std::vector<Tuple> identities;
    identities.reserve(arrivals_.size());
    for (const Arrival& arrival : arrivals_) {
      if (!arrival.is_written && edits_afterwards(*arrival.storage)) {
        edit_stored(arrival);
      }
      identities.push_back(arrival.identity);
    }
    return identities;
  }

 private:
  using Arrivals = std::span<Arrival* const>;

  const ConflictTarget& target_for(const Storage& storage) {
    if (!targets_.contains(&storage)) {
      require_computable(storage.mapped, on_conflict_);
      work_.links().claim(storage.placement);
      Link& link = work_.links().for_reading(storage.placement);
      learn_columns(link, storage.placement);
      targets_[&storage] = conflict_target(link, storage, on_conflict_);
    }
    return targets_[&storage];
  }

  // A hook has to see the stored row, so the statement then only inserts.
  bool edits_afterwards(const Storage& storage) const {
    return !on_conflict_.do_nothing && work_.write_hooks().has_update_hooks(storage.mapped);
  }

  static std::string match_of(const Arrival& arrival) {
    KeyViews values;
    for (const std::size_t index : arrival.target->attributes) {
      values.push_back(arrival.made.row.get(arrival.storage->mapped.attributes[index].field));
      if (values.back().is_null() || std::ranges::count(arrival.made.left_out, index) != 0) {
        return {};
      }
    }
    std::string match;
    append_to_key(match, values);
    return match;
  }

  std::vector<Assignment> assignments_for(const Arrival& arrival) const {
    if (on_conflict_.do_nothing || !on_conflict_.assignments.empty()) {
      return on_conflict_.assignments;
    }
    const Class& mapped = arrival.storage->mapped;
    std::vector<Assignment> overwrites;
    for (const Attribute& attribute : mapped.attributes) {
      if (is_changeable(mapped, attribute) && !attribute.key && attribute.generation.strategy == KeyStrategy::given &&
          std::ranges::count(arrival.made.left_out, attribute.index) == 0 &&
          std::ranges::count(arrival.target->attributes, attribute.index) == 0) {
        overwrites.push_back({attribute.index, expr::incoming(attribute.index)});
      }
    }
    return overwrites;
  }

  Statement statement_for(Arrivals together) const {
    const Arrival& first = *together.front();
    std::vector<Row> rows;
    std::ranges::transform(together, std::back_inserter(rows), [](const Arrival* each) { return each->made.row; });
    const UpsertRows given{*first.storage, *first.target, rows, first.made.left_out};
    if (first.has_new_key) {
      return plain_insert(given);
    }
    const std::vector<Assignment> assignments =
        edits_afterwards(*first.storage) ? std::vector<Assignment>() : assignments_for(first);
    return upsert_statement(given,
                            assignments.empty() ? assignments : with_next_version(work_, *first.storage, assignments));
  }

  // SQLite takes time in the square of the number of parameters.
  static std::size_t length_of_statement(Arrivals rest) {
    const Arrival& first = *rest.front();
    const std::size_t most_values = first.storage->placement.dialect() == Dialect::postgres ? 30'000 : 2000;
    const std::size_t most = std::min(rest.size(), most_values / first.storage->mapped.attributes.size());
    std::size_t length = 1;
    while (length < most && !first.match.empty() && !rest[length]->match.empty() &&
           rest[length]->statement_kind() == first.statement_kind()) {
      ++length;
    }
    return length;
  }

  // The identity, and then the values in the index.
  static Tuple values_returned(const Arrival& arrival, const ResultRow& result) {
    const Storage& storage = *arrival.storage;
    Tuple values;
    if (const auto source = storage.mapped.unstored_source()) {
      values.emplace_back(arrival.made.row.get(storage.mapped.attributes[*source].field));
    }
    auto fidelity = Row::Fidelity::verbatim;
    for (std::size_t column = 0; const Attribute* attribute : returned_attributes(storage, *arrival.target)) {
      values.emplace_back(
          storage.placement.from_column(*attribute, read_attribute(result, column++, *attribute), fidelity));
    }
    return values;
  }

  // Rows may come back in any order.
  static void take_written(Arrivals together, const ResultRow& result) {
    Tuple values = values_returned(*together.front(), result);
    const auto identity_end = values.begin() + std::ssize(together.front()->storage->mapped.identity);
    std::string match;
    append_to_key(match, KeyViews(identity_end, values.end()));
    const auto own =
        together.size() == 1 ? together.begin() : std::ranges::lower_bound(together, match, {}, &Arrival::match);
    if (together.size() == 1 || (own != together.end() && (*own)->match == match)) {
      (*own)->identity.assign(values.begin(), identity_end);
      (*own)->is_written = true;
    }
  }

  void write(Link& link, Arrivals all) const {
    std::vector<Statement> statements;
    std::vector<Arrivals> members;
    for (; !all.empty(); all = all.subspan(members.back().size())) {
      statements.push_back(statement_for(members.emplace_back(all.first(length_of_statement(all)))));
    }
    link.query_batch(statements, [&](std::size_t at, const ResultRow& result) { take_written(members[at], result); });
  }

  static void find_unwritten(Link& link, Arrivals all) {
    std::vector<Statement> queries;
    std::vector<Arrival*> sought;
    for (Arrival* arrival : all) {
      const Class& mapped = arrival->storage->mapped;
      if (arrival->is_written) {
        continue;
      }
      if (arrival->target->attributes == mapped.key && !arrival->match.empty() && !mapped.discriminator &&
          !arrival->target->spans_sources) {
        arrival->identity = identity_of(mapped, arrival->made.row);
        continue;
      }
      queries.push_back(conflicting_row_query(
          {*arrival->storage, *arrival->target, {&arrival->made.row, 1}, arrival->made.left_out}));
      sought.push_back(arrival);
    }
    link.query_batch(queries, [&](std::size_t at, const ResultRow& result) {
      Arrival& arrival = *sought[at];
      if (!arrival.identity.empty()) {
        throw Invalid("to learn which row is stored already, give every attribute of the index a value");
      }
      arrival.identity = values_returned(arrival, result);
      arrival.identity.resize(arrival.storage->mapped.identity.size());
    });
    for (const Arrival* arrival : sought) {
      if (arrival->identity.empty() && arrival->storage->mapped.discriminator) {
        throw Conflict("the row that is stored already is of another class");
      }
      if (arrival->identity.empty() && (arrival->target->spans_sources || (arrival->storage->mapped.stores_source() &&
                                                                           arrival->target->attributes.empty()))) {
        throw Conflict("the row that is stored already belongs to another source");
      }
      if (arrival->identity.empty()) {
        throw Conflict("the row that was stored already is gone", Conflict::Retry::may_succeed);
      }
    }
  }

  void edit_stored(const Arrival& arrival) {
    const Class& mapped = arrival.storage->mapped;
    Arguments incoming;
    std::ranges::transform(values_of(mapped, arrival.made.row), std::back_inserter(incoming),
                           [](const Value& value) { return std::vector{value}; });
    std::vector<Assignment> assignments = assignments_for(arrival);
    for (Assignment& assignment : assignments) {
      if (any_node(assignment.value, [&](const ExprNode& node) {
            return node.op == Op::parameter && std::ranges::count(arrival.made.left_out, node.index) != 0;
          })) {
        throw Invalid(mapped.name + " has a hook before updates, so an upsert needs each incoming value that it uses");
      }
      assignment.value = bind_arguments(assignment.value, incoming);
    }
    Query stored = query_for_key(mapped, KeyViews(arrival.identity.begin(), arrival.identity.end()), {});
    stored.lock = for_update;
    stored.unfiltered = true;
    if (!assignments.empty() && update_matching(work_, stored, assignments) == 0) {
      throw Conflict(describe_identity(mapped, arrival.identity) + " was removed during the upsert",
                     Conflict::Retry::may_succeed, about(mapped));
    }
  }

  UnitOfWork& work_;
  const OnConflict& on_conflict_;
  std::map<const Storage*, ConflictTarget> targets_;
  absl::flat_hash_map<std::pair<const Storage*, std::string>, std::size_t> repeats_;
  std::vector<Arrival> arrivals_;
};

}  // namespace

std::vector<Tuple> upsert(UnitOfWork& work, std::span<const Record> records, const OnConflict& on_conflict) {
  Upsert all(work, on_conflict);
  std::ranges::for_each(records, [&](const Record& record) { all.add(record); });
  return all.run();
}

}  // namespace attune::detail
