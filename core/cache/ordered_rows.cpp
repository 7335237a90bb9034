#include "core/cache/ordered_rows.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <ranges>
#include <utility>

namespace attune::detail {
namespace {

constexpr std::size_t rows_per_block = 256;  // when it is made; it is split at twice that
constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;

std::weak_ordering compare_values(const ValueView& left, const ValueView& right) {
  const auto* first = left.get_if<std::int64_t>();
  const auto* second = right.get_if<std::int64_t>();
  return first != nullptr && second != nullptr ? *first <=> *second : compare(left, right);
}

std::uint64_t rank_of_float(double number) {
  if (std::isnan(number)) {
    return UINT64_MAX;
  }
  const auto bits = std::bit_cast<std::uint64_t>(number == 0 ? 0.0 : number);
  return (bits & sign_bit) != 0 ? ~bits : bits | sign_bit;
}

std::uint64_t rank_of_text(std::string_view text) {
  std::uint64_t rank = 0;
  for (std::size_t at = 0; at < sizeof rank; ++at) {
    rank = rank << 8U | (at < text.size() ? static_cast<unsigned char>(text[at]) : 0U);
  }
  return rank;
}

// A word that never sorts against the order of values, so that most comparisons need not follow a pointer.
// A value of another kind than `type` has none.
std::optional<std::uint64_t> rank_of(const ValueView& value, Type type) {
  const auto of_integer = [](std::int64_t number) { return static_cast<std::uint64_t>(number) ^ sign_bit; };
  if (value.is_null()) {
    return 0;
  }
  if (const auto* number = value.get_if<std::int64_t>(); number != nullptr && is_integer(type)) {
    return of_integer(*number);
  }
  if (const auto* text = value.get_if<std::string_view>(); text != nullptr && is_text(type)) {
    return rank_of_text(*text);
  }
  if (const auto* number = value.get_if<double>(); number != nullptr && is_floating(type)) {
    return rank_of_float(*number);
  }
  if (const auto* number = value.get_if<Decimal>(); number != nullptr && type == Type::decimal) {
    return rank_of_float(number->to_double());
  }
  if (const auto* instant = value.get_if<Timestamp>(); instant != nullptr && type == Type::timestamp) {
    return of_integer(instant->time_since_epoch().count());
  }
  if (const auto* date = value.get_if<Date>(); date != nullptr && type == Type::date) {
    return of_integer(date->time_since_epoch().count());
  }
  if (const auto* time = value.get_if<TimeOfDay>(); time != nullptr && type == Type::time) {
    return of_integer(time->since_midnight.count());
  }
  if (const auto* bytes = value.get_if<BytesView>(); bytes != nullptr && type == Type::bytes) {
    return rank_of_text({reinterpret_cast<const char*>(bytes->data()), bytes->size()});
  }
  if (const auto* flag = value.get_if<bool>(); flag != nullptr && type == Type::boolean) {
    return *flag ? 2 : 1;
  }
  return std::nullopt;
}

// A binary search would wait for memory at each step. This asks for all the rows of several steps at once.
template <class IsBefore>
std::size_t count_before(std::span<const RowData* const> rows, const IsBefore& is_before) {
  constexpr std::size_t stride = 16;
  const auto samples = std::views::iota(std::size_t{0}, rows.size() / stride);
  const auto sample = [&](std::size_t number) { return rows[number * stride + stride - 1]; };
  for (const std::size_t number : samples) {
    __builtin_prefetch(sample(number));
  }
  const auto passed = std::ranges::partition_point(samples, is_before, sample) - samples.begin();
  const std::size_t first = static_cast<std::size_t>(passed) * stride;
  const std::span near = rows.subspan(first, std::min(stride, rows.size() - first));
  for (const RowData* row : near) {
    __builtin_prefetch(row);
  }
  return first + static_cast<std::size_t>(std::ranges::partition_point(near, is_before) - near.begin());
}

// Starts at `guess`, and costs two comparisons more if that is far off.
template <class IsBefore>
std::size_t count_before_near(std::size_t guess, std::span<const RowData* const> rows, const IsBefore& is_before) {
  constexpr std::size_t reach = 6;
  const std::size_t first = guess - std::min(guess, reach);
  const std::span near = rows.subspan(first, std::min(2 * reach, rows.size() - first));
  for (const RowData* row : near) {
    __builtin_prefetch(row);
  }
  if (!is_before(near.front())) {
    return count_before(rows.first(first), is_before);
  }
  if (is_before(near.back())) {
    return first + near.size() + count_before(rows.subspan(first + near.size()), is_before);
  }
  return first + static_cast<std::size_t>(std::ranges::partition_point(near, is_before) - near.begin());
}

}  // namespace

OrderedRows::OrderedRows(const Class& mapped, std::vector<std::size_t> attributes, std::span<const RowData* const> rows)
    : mapped_(&mapped), attributes_(std::move(attributes)), size_(rows.size()) {
  for (const std::size_t attribute : attributes_) {
    fields_.push_back(mapped.attributes[attribute].field);
  }
  const std::vector<const RowData*> in_order = sorted(rows);
  for (std::size_t first = 0; first < size_; first += rows_per_block) {
    blocks_.push_back(block_of(std::span(in_order).subspan(first, std::min(rows_per_block, size_ - first))));
  }
}

std::uint64_t OrderedRows::rank_of_row(const RowData* row) const {
  return rank_of(value_in(*RowView(row), fields_.front()), fields_.front().type).value_or(0);
}

// Rows often come in order, or at least those that tie do.
std::vector<const RowData*> OrderedRows::sorted(std::span<const RowData* const> rows) const {
  using Ranked = std::pair<std::uint64_t, const RowData*>;
  std::vector<Ranked> ranked;
  ranked.reserve(rows.size());
  for (const RowData* row : rows) {
    ranked.emplace_back(rank_of_row(row), row);
  }
  if (!std::ranges::is_sorted(ranked, {}, &Ranked::first)) {
    std::ranges::stable_sort(ranked, {}, &Ranked::first);
  }
  std::vector<const RowData*> all(ranked.size());
  std::ranges::transform(ranked, all.begin(), &Ranked::second);
  const auto in_order = [this](const RowData* left, const RowData* right) { return precedes(left, right); };
  for (std::size_t first = 0, end = 0; first < all.size(); first = end) {
    while (end < all.size() && ranked[end].first == ranked[first].first) {
      ++end;
    }
    if (const std::span tied(&all[first], end - first); !std::ranges::is_sorted(tied, in_order)) {
      std::ranges::sort(tied, in_order);
    }
  }
  return all;
}

OrderedRows::Block OrderedRows::block_of(std::span<const RowData* const> rows) const {
  Block block{.rows = {rows.begin(), rows.end()}, .last_rank = rank_of_row(rows.back())};
  for (std::size_t at = 0; mapped_->is_dated() && at < rows.size(); ++at) {
    widen(block, rows[at]);
  }
  return block;
}

void OrderedRows::widen(Block& block, const RowData* row) const {
  for (std::size_t axis = 0; axis < mapped_->axes.size(); ++axis) {
    const auto date = [&](std::size_t attribute) {
      return row->load<std::int64_t>(mapped_->attributes[attribute].field.offset);
    };
    DateBounds& span = block.span.at(axis);
    span = {std::min(span.start, date(mapped_->axes[axis].from)), std::max(span.end, date(mapped_->axes[axis].to))};
  }
}

std::size_t OrderedRows::bytes() const { return size_ * sizeof(const RowData*) + blocks_.size() * sizeof(Block); }

std::weak_ordering OrderedRows::compare_with(const RowData* row, std::span<const ValueView> values) const {
  const RowView view(row);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (const auto step = compare_values(value_in(*view, fields_[i]), values[i]); std::is_neq(step)) {
      return step;
    }
  }
  return std::weak_ordering::equivalent;
}

bool OrderedRows::precedes(const RowData* left, const RowData* right) const {
  const RowView first(left);
  const RowView second(right);
  for (const Field& field : fields_) {
    if (const auto step = compare_values(value_in(*first, field), value_in(*second, field)); std::is_neq(step)) {
      return std::is_lt(step);
    }
  }
  return std::less<>()(left, right);
}

template <class IsBefore>
OrderedRows::Place OrderedRows::first_not(std::optional<std::uint64_t> rank, const IsBefore& is_before) const {
  const auto block = std::ranges::partition_point(blocks_, [&](const Block& candidate) {
    return rank && *rank != candidate.last_rank ? candidate.last_rank < *rank : is_before(candidate.rows.back());
  });
  if (block == blocks_.end()) {
    return all().end;
  }
  const auto number = static_cast<std::size_t>(block - blocks_.begin());
  const std::uint64_t lowest = number > 0 ? blocks_[number - 1].last_rank : block->last_rank;
  if (!rank || lowest == block->last_rank) {
    return {number, count_before(block->rows, is_before)};
  }
  const double share = static_cast<double>(*rank - lowest) / static_cast<double>(block->last_rank - lowest);
  const auto guess = static_cast<std::size_t>(share * static_cast<double>(block->rows.size() - 1));
  return {number, count_before_near(guess, block->rows, is_before)};
}

OrderedRows::Place OrderedRows::first_from(std::span<const ValueView> values) const {
  const auto is_before = [&](const RowData* row) { return std::is_lt(compare_with(row, values)); };
  return values.empty() ? all().first : first_not(rank_of(values.front(), fields_.front().type), is_before);
}

OrderedRows::Place OrderedRows::first_beyond(std::span<const ValueView> values) const {
  const auto is_before = [&](const RowData* row) { return std::is_lteq(compare_with(row, values)); };
  return values.empty() ? all().end : first_not(rank_of(values.front(), fields_.front().type), is_before);
}

OrderedRows::Place OrderedRows::next(Place place) const {
  return place.at + 1 < blocks_[place.block].rows.size() ? Place{place.block, place.at + 1} : Place{place.block + 1, 0};
}

OrderedRows::Place OrderedRows::previous(Place place) const {
  return place.at > 0 ? Place{place.block, place.at - 1}
                      : Place{place.block - 1, blocks_[place.block - 1].rows.size() - 1};
}

std::size_t OrderedRows::estimate_rows(const Range& range) const {
  if (range.empty() || range.first.block == range.end.block) {
    return range.empty() ? 0 : range.end.at - range.first.at;
  }
  const std::size_t between = (range.end.block - range.first.block - 1) * size_ / blocks_.size();
  return blocks_[range.first.block].rows.size() - range.first.at + between + range.end.at;
}

void OrderedRows::insert(const RowData* row) {
  ++size_;
  if (blocks_.empty()) {
    blocks_.push_back(block_of({&row, 1}));
    return;
  }
  Place place = first_not(rank_of_row(row), [&](const RowData* other) { return precedes(other, row); });
  if (place == all().end) {
    place = {blocks_.size() - 1, blocks_.back().rows.size()};
  }
  Block& block = blocks_[place.block];
  block.rows.insert(block.rows.begin() + static_cast<std::ptrdiff_t>(place.at), row);
  block.last_rank = rank_of_row(block.rows.back());
  widen(block, row);
  if (block.rows.size() == 2 * rows_per_block) {
    Block upper = block_of(std::span(block.rows).last(rows_per_block));
    block = block_of(std::span(block.rows).first(rows_per_block));
    blocks_.insert(blocks_.begin() + static_cast<std::ptrdiff_t>(place.block) + 1, std::move(upper));
  }
}

void OrderedRows::erase(const RowData* row) {
  --size_;
  const Place place = first_not(rank_of_row(row), [&](const RowData* other) { return precedes(other, row); });
  std::vector<const RowData*>& rows = blocks_[place.block].rows;
  rows.erase(rows.begin() + static_cast<std::ptrdiff_t>(place.at));
  if (rows.empty()) {
    blocks_.erase(blocks_.begin() + static_cast<std::ptrdiff_t>(place.block));
    return;
  }
  blocks_[place.block].last_rank = rank_of_row(rows.back());
  if (rows.size() < rows.capacity() / 4) {
    rows.shrink_to_fit();
  }
}

bool OrderedRows::visit(const Range& range, bool backwards, const AxisBounds& periods,
                        FunctionRef<bool(const RowData*)> visit) const {
  if (range.empty()) {
    return true;
  }
  const Place last = previous(range.end);
  for (std::size_t step = 0; step <= last.block - range.first.block; ++step) {
    const std::size_t number = backwards ? last.block - step : range.first.block + step;
    const Block& block = blocks_[number];
    const auto may_meet = [&](std::size_t axis) {
      return block.span[axis].start <= periods[axis].start && block.span[axis].end >= periods[axis].end;
    };
    if (!may_meet(0) || !may_meet(1)) {
      continue;
    }
    const std::span rows = std::span(block.rows)
                               .first(number == last.block ? last.at + 1 : block.rows.size())
                               .subspan(number == range.first.block ? range.first.at : 0);
    if (!(backwards ? std::all_of(rows.rbegin(), rows.rend(), visit) : std::all_of(rows.begin(), rows.end(), visit))) {
      return false;
    }
  }
  return true;
}

// Most groups are short, so it looks at the neighbours before it searches.
OrderedRows::Range OrderedRows::take_group(Range& range, bool backwards, std::size_t depth) const {
  constexpr std::size_t most_neighbours = 8;
  const auto outermost = [&] { return row_at(backwards ? previous(range.end) : range.first); };
  const Views values = values_at(*mapped_, outermost(), std::span(attributes_).first(depth));
  const Range whole = range;
  Place& edge = backwards ? range.end : range.first;
  std::size_t taken = 0;
  do {
    if (taken++ == most_neighbours) {
      edge = backwards ? std::max(first_from(values), range.first) : std::min(first_beyond(values), range.end);
      break;
    }
    edge = backwards ? previous(edge) : next(edge);
  } while (!range.empty() && std::is_eq(compare_with(outermost(), values)));
  return backwards ? Range{edge, whole.end} : Range{whole.first, edge};
}

}  // namespace attune::detail
