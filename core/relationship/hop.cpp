#include "core/relationship/hop.hpp"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <map>
#include <optional>

#include "core/query/evaluate.hpp"
#include "core/query/plan.hpp"
#include "core/query/sorting.hpp"
#include "core/relationship/dates_key.hpp"
#include "core/relationship/join_rule.hpp"

namespace attune::detail {
namespace {

struct KeyHash {
  std::size_t operator()(const std::vector<Value>& key) const {
    std::size_t hash = 0;
    for (const Value& value : key) {
      hash = hash * 31 + hash_of(value);
    }
    return hash;
  }
};

// The rows that share a shard and dates, and so a query.
struct KeyBatch {
  Value source;
  const Placement* placement = nullptr;  // in place of that, where the sources are among the keys
  AsOf dates;
  SelectionBatch batch;
  absl::flat_hash_map<std::vector<Value>, std::size_t, KeyHash> key_numbers;
  std::vector<std::pair<std::size_t, std::size_t>> members;  // the number of each row, and of its key
};

class HopTaker {
 public:
  HopTaker(Reader& reader, const Hop& hop, const Filter& filter, const std::vector<Order>& order)
      : reader_(reader),
        model_(reader.topology().model()),
        far_(model_[hop.target]),
        rule_(model_, hop),
        filter_(filter),
        order_(order) {}

  std::vector<Rows> take(std::span<const DatedRow> from) {
    std::vector<Rows> results(from.size());
    std::map<std::tuple<const Placement*, std::string, DatesKey>, KeyBatch> batches;
    for (std::size_t i = 0; i < from.size(); ++i) {
      results[i].dates = from[i].dates;
      if (auto key = rule_.far_key(reader_.topology(), from[i])) {
        const Placement* placement = joins_stored_source() ? &reader_.topology().place(far_, key->source) : nullptr;
        KeyBatch& keys = batches[{placement, placement != nullptr ? "" : to_text(key->source), dates_key(key->dates)}];
        keys.placement = placement;
        keys.source = key->source;
        keys.dates = key->dates;
        const auto [numbered, is_new] = keys.key_numbers.emplace(key->values, keys.batch.keys.size());
        if (is_new) {
          keys.batch.keys.push_back(std::move(key->values));
        }
        keys.members.emplace_back(i, numbered->second);
      }
    }
    for (auto& [shared, keys] : batches) {
      load_batch(keys, results);
    }
    return results;
  }

 private:
  bool joins_stored_source() const { return far_.source && std::ranges::count(rule_.attributes(), *far_.source) != 0; }

  Plan plan_batch(const KeyBatch& keys) const {
    Query query{.mapped = &far_, .filter = filter_, .order = order_, .dates = keys.dates};
    if (keys.placement != nullptr) {
      return plan_query_at(reader_, query, *keys.placement, {});
    }
    query.filter = keys.source.is_null() ? filter_ : expr::all_of({filter_, expr::equal(*far_.source, keys.source)});
    return plan_query(reader_, query);
  }

  void load_batch(KeyBatch& keys, std::vector<Rows>& results) const {
    const Plan plan = plan_batch(keys);
    keys.batch.attributes = rule_.attributes();
    const std::vector<RowList> lists = select_lists(plan, keys.batch);
    // A date stays with the rows even where their class has no use for it, since the next class may.
    AsOf dates = keys.dates;
    for (const Axis& axis : far_.axes) {
      set_date(dates, axis, axis.processing ? plan.dates.processing : plan.dates.business);
      (axis.processing ? dates.all_processing : dates.all_business) =
          axis.processing ? plan.dates.all_processing : plan.dates.all_business;
    }
    for (const auto& [row, key] : keys.members) {
      results[row] = {lists[key], dates};
    }
  }

  // One for each key of the batch.
  std::vector<RowList> select_lists(const Plan& plan, SelectionBatch& batch) const {
    std::vector<std::vector<RowList>> found;
    for (const PlannedSelection& part : plan.parts) {
      batch.common = part.selection;
      found.push_back(batch.attributes.empty() ? std::vector{reader_.select(*part.placement, part.selection)}
                                               : reader_.select_each(*part.placement, batch));
    }
    if (found.size() == 1 && (!far_.source || plan.parts.front().source == plan.parts.front().placement->source())) {
      return std::move(found.front());
    }
    std::vector<RowList> lists(batch.keys.size());
    for (std::size_t key = 0; key < lists.size() && !found.empty(); ++key) {
      lists[key] = merged(plan, found, key);
    }
    return lists;
  }

  RowList merged(const Plan& plan, const std::vector<std::vector<RowList>>& found, std::size_t key) const {
    std::vector<Row> rows;
    std::vector<Value> sort_keys;
    for (std::size_t i = 0; i < found.size(); ++i) {
      const PlannedSelection& part = plan.parts[i];
      const std::size_t first = rows.size();
      for (const Row& row : found[i][key]) {
        rows.push_back(with_source(model_, row, part.source));
      }
      append_sort_keys(*part.placement, part.merge_order, std::span(rows).subspan(first), sort_keys);
    }
    sort_and_page(rows, plan.parts.front().merge_order, sort_keys, std::nullopt, 0);
    return RowList(std::move(rows));
  }

  Reader& reader_;
  const Model& model_;
  const Class& far_;
  JoinRule rule_;
  const Filter& filter_;
  const std::vector<Order>& order_;
};

}  // namespace

std::vector<Rows> take_hop(Reader& reader, const Hop& hop, const Filter& filter, const std::vector<Order>& order,
                           std::span<const DatedRow> from) {
  return HopTaker(reader, hop, filter, order).take(from);
}

}  // namespace attune::detail
