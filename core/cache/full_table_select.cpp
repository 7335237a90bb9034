// How a FullTable finds the rows of a request.
#include <algorithm>

#include "core/cache/full_table.hpp"
#include "core/query/evaluate.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t most_indices = 32;

// The values to look for in one index, one tuple after another.
struct Probes {
  Shape attributes;
  Views values;
};

Probes equality_probe(const Request& request, const Shape& indexable, const Shape& key) {
  Probes probes;
  const auto is_given = [&](std::size_t attribute) { return request.value_of(attribute) != nullptr; };
  for (const std::size_t attribute : !key.empty() && std::ranges::all_of(key, is_given) ? key : indexable) {
    if (is_given(attribute)) {
      probes.attributes.push_back(attribute);
      probes.values.push_back(*request.value_of(attribute));
    }
  }
  return probes;
}

Probes list_probes(const Class& mapped, const Filter& filter, const Shape& indexable) {
  for (const Filter& condition : expr::conjuncts(filter)) {
    if (condition->op != Op::in || condition->operands.size() != 1 || condition->operands[0]->op != Op::attribute) {
      continue;
    }
    const Attribute& attribute = mapped.attributes[condition->operands[0]->index];
    const auto fits = [&](const Value& value) { return is_of_type(value, attribute.type); };
    if (std::ranges::count(indexable, attribute.index) != 0 && std::ranges::all_of(condition->values, fits)) {
      Views values(condition->values.begin(), condition->values.end());
      std::ranges::sort(values,
                        [](const ValueView& left, const ValueView& right) { return std::is_lt(compare(left, right)); });
      values.erase(std::unique(values.begin(), values.end(), same), values.end());
      return {{attribute.index}, std::move(values)};
    }
  }
  return {};
}

}  // namespace

const FullTable::RowIndex* FullTable::index_on(const Shape& attributes) const {
  const auto found = std::ranges::find(indices_, attributes, &RowIndex::attributes);
  return found == indices_.end() ? nullptr : &*found;
}

void FullTable::build_index(const Shape& attributes) {
  const std::lock_guard lock(contents_);
  if (index_on(attributes) == nullptr && indices_.size() < most_indices) {
    RowIndex index{attributes, {}};
    rows_.for_each([&](const Slot& slot) { add_to_index(index, slot.item<RowData>()); });
    indices_.push_back(std::move(index));
  }
}

void FullTable::visit_equal(const Shape& attributes, std::span<const ValueView> values,
                            FunctionRef<void(const RowData*)> visit) const {
  const std::uint64_t hash = hash_values(attributes, values);
  const auto visit_if_equal = [&](const RowData* row) {
    if (has_values(mapped_, row, attributes, values)) {
      visit(row);
    }
    return false;
  };
  if (attributes == key_ && !mapped_.is_dated()) {
    rows_.find(hash, [&](const Slot& slot) { return visit_if_equal(slot.item<RowData>()); });
    return;
  }
  const auto& buckets = index_on(attributes)->buckets;
  if (const auto found = buckets.find(hash); found != buckets.end()) {
    std::ranges::for_each(found->second, visit_if_equal);
  }
}

std::optional<std::vector<Row>> FullTable::select(const Request& request, const Shape& indexable, bool needs_verbatim) {
  const Selection selection = request.selection();
  const bool key_is_indexable = std::ranges::includes(indexable, key_);
  Probes probes = equality_probe(request, indexable, key_is_indexable ? key_ : Shape());
  if (probes.attributes.empty()) {
    probes = list_probes(mapped_, selection.filter, indexable);
  }
  const auto is_indexed = [&] {
    return !probes.attributes.empty() && (probes.attributes == key_ || index_on(probes.attributes) != nullptr);
  };
  const Matcher matches(placement_, selection.filter);

  std::shared_lock lock(contents_);
  if (!probes.attributes.empty() && !is_indexed() && indices_.size() < most_indices) {
    lock.unlock();
    build_index(probes.attributes);
    lock.lock();
  }
  if (needs_verbatim && adjusted_rows_ != 0) {
    return std::nullopt;
  }
  std::vector<Row> rows;
  const auto keep_if_matching = [&](const RowData* row) {
    if (const RowView view(row); matches(*view)) {
      rows.push_back(*view);
    }
  };
  if (!is_indexed()) {
    rows_.for_each([&](const Slot& slot) { keep_if_matching(slot.item<RowData>()); });
    return rows;
  }
  for (std::size_t at = 0; at < probes.values.size(); at += probes.attributes.size()) {
    visit_equal(probes.attributes, std::span(probes.values).subspan(at, probes.attributes.size()), keep_if_matching);
  }
  return rows;
}

std::vector<Request> FullTable::sample(std::size_t count, std::uint64_t seed) const {
  const std::shared_lock lock(contents_);
  std::vector<Request> requests;
  for (std::size_t step = 0; step < rows_.capacity() && requests.size() < count; ++step) {
    if (const Slot slot = rows_.at(seed + step)) {
      requests.push_back(Request::for_values(key_, values_at(mapped_, slot.item<RowData>(), key_)));
    }
  }
  return requests;
}

}  // namespace attune::detail
