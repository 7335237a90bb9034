#include "core/transaction/graphs/link_rows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/filter/tree.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/graphs/cascades.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

[[noreturn]] void refuse_link(const Class& owner, const Relationship& relationship, std::string_view reason) {
  throw Invalid(fmt::format("cannot link or unlink through {}.{}: {}", owner.name, relationship.name, reason));
}

// A link row as the relationship has it, and the condition that finds such rows.
class LinkRow {
 public:
  LinkRow(const Model& model, const LinkedPair& pair) : owner_(model.class_of(pair.owner)), pair_(pair) {
    const Relationship& relationship = pair.relationship;
    const Class& target = model.class_of(pair.target);
    if (relationship.hops.size() != 2 || !relationship.parameters.empty()) {
      refuse("it has to go through one link class, and take no parameters");
    }
    if (owner_.find_relationship(relationship.name) == nullptr || !model.is_a(target, model[relationship.target()])) {
      refuse(fmt::format("it does not lead from a {} to a {}", owner_.name, target.name));
    }
    const Class& link = model[relationship.hops.front().target];
    record_ = {.mapped = &link, .values = std::vector<Value>(link.attributes.size())};
    for (const Join& join : relationship.hops.front().joins) {
      take(join.far, owner_, pair.owner, join.near);
    }
    for (const Join& join : relationship.hops.back().joins) {
      take(join.near, target, pair.target, join.far);
    }
    std::ranges::for_each(expr::conjuncts(relationship.hops.front().filter),
                          [this](const Filter& condition) { take(condition); });
    if (link.source && owner_.source && record_.values[*link.source].is_null()) {
      take({*link.source}, owner_, pair.owner, {*owner_.source});
    }
  }

  const Record& record() const { return record_; }
  AsOf dates() const { return record_.mapped->is_dated() ? dates_for(*record_.mapped, pair_.dates) : AsOf(); }
  Query query() const { return {.mapped = record_.mapped, .filter = expr::all_of(conditions_), .dates = dates()}; }

 private:
  [[noreturn]] void refuse(std::string_view reason) const { refuse_link(owner_, pair_.relationship, reason); }

  void take(const JoinEnd& own, const Class& mapped, const Row& row, const JoinEnd& theirs) {
    if (own.is_axis || theirs.is_axis) {
      return;
    }
    const Attribute& attribute = mapped.attributes[theirs.index];
    const ValueView value = row.get(attribute.field);
    if (value.is_null()) {
      refuse(fmt::format("{}.{} is null", mapped.name, attribute.name));
    }
    if (const Value& earlier = record_.values[own.index]; !earlier.is_null() && !same(earlier, value)) {
      refuse(fmt::format("the two objects differ in {}", attribute.name));
    }
    record_.values[own.index] = value;
    conditions_.push_back(expr::equal(own.index, value));
  }

  void take(const Filter& condition) {
    const Value* constant = condition->op == Op::equal ? constant_of(condition->operands[1]) : nullptr;
    if ((constant == nullptr && condition->op != Op::is_null) || condition->operands[0]->op != Op::attribute) {
      refuse("its conditions on the link class do not say what a new row has");
    }
    const std::size_t attribute = condition->operands[0]->index;
    if (constant != nullptr) {
      record_.values[attribute] = *constant;
    } else {
      record_.nulls.push_back(attribute);
    }
    conditions_.push_back(condition);
  }

  const Class& owner_;
  const LinkedPair& pair_;
  Record record_;
  std::vector<Filter> conditions_;
};

}  // namespace

bool add_link_row(UnitOfWork& work, const LinkedPair& pair) {
  const LinkRow link(work.model(), pair);
  if (!work.list_rows(link.query()).list.empty()) {
    return false;
  }
  insert_graph(work, link.record(), link.dates(), InsertKind::plain);
  return true;
}

bool remove_link_rows(UnitOfWork& work, const LinkedPair& pair) {
  const Query query = LinkRow(work.model(), pair).query();
  const Rows rows = work.list_rows(query);
  end_graphs(work, {rows.list.begin(), rows.list.size()}, edit_dates(query, rows));
  return !rows.list.empty();
}

}  // namespace attune::detail
