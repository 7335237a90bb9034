#include "core/cache/repair.hpp"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "core/query/evaluate.hpp"
#include "core/query/plan.hpp"

namespace attune::detail {
namespace {

RowList part_of(const RowList& rows, std::size_t first, std::size_t end) {
  end = std::min(end, rows.size());
  first = std::min(first, end);
  return end - first == rows.size() ? rows : RowList(std::vector<Row>(rows.begin() + first, rows.begin() + end));
}

std::size_t end_of_page(const Selection& selection) {
  return rows_through(selection.limit, selection.offset).value_or(SIZE_MAX);
}

// Where a row goes among those of the basis.
struct Arrival {
  std::size_t before = 0;
  Row row;
};

std::optional<std::vector<Arrival>> arrivals_in_order(const Repair& repair, const Basis& basis, std::vector<Row> rows) {
  const RowOrder order(repair.placement, repair.selection.order);
  if (repair.needs_verbatim && !std::ranges::all_of(basis.rows, &Row::verbatim)) {
    return std::nullopt;
  }
  std::ranges::stable_sort(rows, std::cref(order));
  std::vector<Arrival> arrivals;
  for (Row& row : rows) {
    const Row* place = std::lower_bound(basis.rows.begin(), basis.rows.end(), row, std::cref(order));
    if (basis.is_whole || place != basis.rows.end()) {  // else rows that it does not have may come first
      arrivals.push_back({static_cast<std::size_t>(place - basis.rows.begin()), std::move(row)});
    }
  }
  return arrivals;
}

// Without an order, a row takes the place of one that had its key, or else goes to the end.
std::vector<Arrival> arrivals_in_place(const Class& mapped, const Basis& basis, std::span<const std::size_t> leaving,
                                       std::vector<Row> rows) {
  absl::flat_hash_map<std::uint64_t, std::size_t> places;
  for (const std::size_t place : leaving) {
    places.emplace(hash_row(mapped, basis.rows[place].data(), mapped.key), place);
  }
  std::vector<Arrival> arrivals;
  for (Row& row : rows) {
    const auto place = places.find(hash_row(mapped, row.data(), mapped.key));
    arrivals.push_back({place != places.end() ? place->second : basis.rows.size(), std::move(row)});
  }
  std::ranges::stable_sort(arrivals, {}, &Arrival::before);
  return arrivals;
}

RowList merged(const Model& model, const RowList& rows, std::span<const std::size_t> leaving,
               std::vector<Arrival>& arrivals) {
  if (leaving.empty() && arrivals.empty()) {
    return rows;
  }
  std::size_t bytes = bytes_of(model, rows);
  std::vector<const RowData*> all;
  all.reserve(rows.size() + arrivals.size());
  std::vector<Row> added;
  std::size_t place = 0;
  const auto keep_up_to = [&](std::size_t end) {
    for (; place < end; ++place) {
      if (!leaving.empty() && leaving.front() == place) {
        bytes -= bytes_of(model, rows[place].data());
        leaving = leaving.subspan(1);
      } else {
        all.push_back(rows[place].data());
      }
    }
  };
  for (Arrival& arrival : arrivals) {
    keep_up_to(arrival.before);
    bytes += bytes_of(model, arrival.row.data());
    all.push_back(added.emplace_back(std::move(arrival.row)).data());
  }
  keep_up_to(rows.size());
  RowList list = list_made_from(rows, added, all);
  note_bytes(list, bytes);
  return list;
}

}  // namespace

bool has_basis(const Selection& selection) {
  constexpr std::size_t longest_offset = 100;
  const bool is_page = selection.limit || selection.offset != 0;
  return !is_page || (selection.offset <= longest_offset && !selection.order.empty() && selection.limit != 0U);
}

// The shortest pages have no spare rows, since they often stand for a search that stops at the first match.
Selection selection_for_basis(Selection selection) {
  constexpr std::size_t most_spare_rows = 32;
  const std::size_t spare = selection.limit > 2U ? std::min(*selection.limit / 2, most_spare_rows) : 0;
  selection.limit = rows_through(selection.limit, std::exchange(selection.offset, 0) + spare);
  return selection;
}

Basis basis_from(const Selection& asked, RowList rows, std::uint64_t position) {
  const bool is_whole = !asked.limit || rows.size() < *asked.limit;
  return {std::move(rows), is_whole, position};
}

RowList page_of(const Request& request, const Basis& basis) {
  return request.rest ? part_of(basis.rows, request.rest->offset, end_of_page(*request.rest)) : basis.rows;
}

Basis without_spare_rows(const Request& request, Basis basis) {
  if (request.rest && basis.rows.size() >= end_of_page(*request.rest)) {
    basis.rows = part_of(basis.rows, 0, end_of_page(*request.rest));
    basis.is_whole = false;
  }
  return basis;
}

std::optional<Basis> repaired(const Repair& repair, const Basis& basis, const Patch& patch, std::uint64_t position) {
  if (repair.needs_verbatim && !std::ranges::all_of(patch.rows, &Row::verbatim)) {
    return std::nullopt;
  }
  std::vector<std::size_t> leaving;
  for (std::size_t place = 0; place < basis.rows.size(); ++place) {
    if (const RowData* row = basis.rows[place].data(); patch.names.includes(row)) {
      if (repair.naming.may_have_other_name(row)) {
        return std::nullopt;
      }
      leaving.push_back(place);
    }
  }
  const Matcher matches(repair.placement, repair.selection.filter);
  std::vector<Row> matching;
  std::ranges::copy_if(patch.rows, std::back_inserter(matching), std::cref(matches));
  auto arrivals = repair.selection.order.empty()
                      ? arrivals_in_place(repair.placement.mapped(), basis, leaving, std::move(matching))
                      : arrivals_in_order(repair, basis, std::move(matching));
  if (!arrivals) {
    return std::nullopt;
  }
  const RowList rows = merged(repair.placement.model(), basis.rows, leaving, *arrivals);
  if (!basis.is_whole && rows.size() < end_of_page(repair.selection)) {
    return std::nullopt;
  }
  const std::size_t most = selection_for_basis(repair.selection).limit.value_or(SIZE_MAX);
  return Basis{part_of(rows, 0, most), basis.is_whole && rows.size() <= most, position};
}

}  // namespace attune::detail
