#include "core/cache/table_indices.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace attune::detail {
namespace {

constexpr std::size_t most_indices = 32;
constexpr std::size_t rows_worth_an_index = 256;

}  // namespace

TableIndices::TableIndices(const Class& mapped, std::span<const RowData* const> rows,
                           std::span<const std::vector<std::size_t>> earlier)
    : mapped_(&mapped), size_(rows.size()) {
  add({}, rows);
  for (const Index& index : mapped.indices) {
    add(index.attributes, rows);
  }
  for (const std::vector<std::size_t>& attributes : earlier) {
    add(attributes, rows);
  }
}

// It goes on as every order does, with the key and the ends of the periods.
void TableIndices::add(std::vector<std::size_t> attributes, std::span<const RowData* const> rows) {
  std::erase(attributes, mapped_->unstored_source());
  const auto append = [&](std::size_t attribute) {
    if (std::ranges::count(attributes, attribute) == 0) {
      attributes.push_back(attribute);
    }
  };
  std::ranges::for_each(mapped_->key, append);
  std::ranges::for_each(mapped_->axes, append, &Axis::to);
  if (!attributes.empty() && indices_.size() < most_indices &&
      std::ranges::count(indices_, attributes, &OrderedRows::attributes) == 0) {
    indices_.emplace_back(*mapped_, std::move(attributes), rows);
  }
}

std::vector<std::vector<std::size_t>> TableIndices::attributes() const {
  std::vector<std::vector<std::size_t>> all;
  std::ranges::transform(indices_, std::back_inserter(all), &OrderedRows::attributes);
  return all;
}

std::size_t TableIndices::bytes() const {
  std::size_t size = 0;
  for (const OrderedRows& index : indices_) {
    size += index.bytes();
  }
  return size;
}

void TableIndices::insert(const RowData* row) {
  ++size_;
  for (OrderedRows& index : indices_) {
    index.insert(row);
  }
}

void TableIndices::erase(const RowData* row) {
  --size_;
  for (OrderedRows& index : indices_) {
    index.erase(row);
  }
}

// A scan in the order stops early. How early is guessed from the narrowest range, as if it were spread evenly.
TableIndices::Choice TableIndices::choose(const Region& region, std::span<const Order> order,
                                          std::optional<std::size_t> enough) const {
  absl::InlinedVector<IndexScan, 4> scans;
  std::size_t fewest = size_;
  for (const OrderedRows& index : indices_) {
    fewest = std::min(fewest, scans.emplace_back(*mapped_, index, region, order).estimate_rows());
  }
  Choice choice{.cost = size_};
  for (const IndexScan& scan : scans) {
    std::size_t cost = scan.estimate_rows();
    if (enough < fewest && enough && scan.follows_order()) {
      cost = *enough * cost / fewest;
    }
    if (!choice.scan || cost < choice.cost || (cost == choice.cost && scan.gives_whole_order())) {
      choice.scan = scan;
      choice.cost = cost;
    }
  }
  const bool has_key = !mapped_->key.empty() && std::ranges::includes(region.attributes, mapped_->key);
  if (fewest > rows_worth_an_index && !has_key && indices_.size() < most_indices) {
    std::vector<std::size_t> best = IndexScan::best_attributes(*mapped_, region, enough ? order : order.first(0));
    const auto serves = [&](const OrderedRows& index) { return IndexScan::begins_with(index, best, region); };
    if (std::ranges::none_of(indices_, serves)) {
      choice.lacking = std::move(best);
    }
  }
  return choice;
}

void TableIndices::visit_named(std::span<const ValueView> name, FunctionRef<void(const RowData*)> visit) const {
  const OrderedRows& index = indices_.front();
  index.visit({index.first_from(name), index.first_beyond(name)}, false, {}, [&](const RowData* row) {
    visit(row);
    return true;
  });
}

}  // namespace attune::detail
