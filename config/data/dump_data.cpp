#include <fmt/core.h>

#include <algorithm>
#include <ostream>

#include "attune/data_files.hpp"
#include "config/data/loading/staging.hpp"
#include "config/data/row_writers.hpp"
#include "core/engine/engine.hpp"

namespace attune {
namespace {

bool names_a_date(const Filter& filter, std::size_t axis) {
  return std::ranges::any_of(expr::conjuncts(filter),
                             [&](const Filter& part) { return part->op == Op::as_of && part->index == axis; });
}

Query query_to_dump(const Class& mapped, const DumpOptions& options) {
  Query query{.mapped = &mapped,
              .filter = options.filter,
              .all_sources = options.all_sources && mapped.source,
              .unfiltered = true};
  if (!options.source.is_null()) {
    if (!mapped.source) {
      throw Invalid(fmt::format("a source was given, but {} has no source attribute", mapped.name));
    }
    const Filter in_source = expr::equal(*mapped.source, detail::source_value(mapped, options.source));
    query.filter = expr::all_of({options.filter, in_source});
  }
  for (const std::size_t attribute : mapped.key) {
    query.order.push_back({expr::attribute(attribute)});
  }
  for (std::size_t index = 0; index < mapped.axes.size(); ++index) {
    const Axis& axis = mapped.axes[index];
    (axis.processing ? query.dates.all_processing : query.dates.all_business) = !names_a_date(options.filter, index);
    query.order.push_back({expr::attribute(axis.from)});
  }
  return query;
}

}  // namespace

std::uint64_t dump_data(Database& database, const Class& mapped, std::ostream& out, const DumpOptions& options) {
  constexpr std::uint64_t rows_per_report = 1024;
  const std::unique_ptr<RowCursor> cursor = database.stream_rows(query_to_dump(mapped, options));
  Row row = cursor->next();  // a query that fails does so before anything is written
  const auto writer = detail::make_dump_writer(database.engine().topology(), mapped, out, options);
  std::uint64_t count = 0;
  for (; row && out; row = cursor->next()) {
    writer->write(row);
    if (++count % rows_per_report == 0 && options.progress) {
      options.progress(count);
    }
  }
  writer->finish();
  if (!out.flush()) {
    throw Error(fmt::format("the dump of {} is incomplete, because its output cannot be written", mapped.name));
  }
  return count;
}

}  // namespace attune
