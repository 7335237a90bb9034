#include <fmt/core.h>

#include <algorithm>

#include "attune/error.hpp"
#include "core/catalog/cells.hpp"
#include "core/topology/names.hpp"
#include "validators/checks/checks.hpp"

namespace attune::detail {
namespace {

// Nothing if the role may not read the table.
std::optional<std::int64_t> count_nulls(Subject& subject, const CatalogColumn& column) {
  std::optional<std::int64_t> count;
  try {
    subject.connection.query(
        {fmt::format("SELECT count(*) FROM {} WHERE {} IS NULL", subject.table_sql(), quote_name(column.name))},
        [&](const ResultRow& row) { count = number_cell(row, 0); });
  } catch (const Invalid&) {
    return std::nullopt;
  }
  return count;
}

bool is_in_primary_key(const Subject& subject, const CatalogColumn& column) {
  return std::ranges::any_of(subject.found.indices, [&](const CatalogIndex& index) {
    return index.primary && has_name(subject.dialect(), index.columns(), column.name);
  });
}

bool may_be_set_in_mapping(const ColumnUse& use) {
  return use.attribute->role == Attribute::Role::plain && !use.attribute->key;
}

std::string or_in_mapping(const ColumnDefinition& column, bool nullable) {
  return may_be_set_in_mapping(column.uses.front()) ? fmt::format(R"(set nullable="{}", or: )", nullable) : "";
}

bool check_allowed_null(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found) {
  if (found.checked_not_null) {
    return false;
  }
  const std::optional<std::int64_t> nulls = count_nulls(subject, found);
  // SQLite lets a primary key be null unless told otherwise, which hardly any schema means.
  if (nulls == 0 && is_in_primary_key(subject, found)) {
    return false;
  }
  subject.report(
      Check::nullable, Severity::error, wanted,
      fmt::format("the column {}.{} {}, but a row that has one cannot be read; {}", subject.table_text(), found.name,
                  found.not_null_unvalidated ? "may hold null, since its NOT NULL is NOT VALID" : "allows null",
                  nulls ? fmt::format("{} {} stored now", *nulls, nulls == 1 ? "null is" : "nulls are")
                        : "its nulls could not be counted"),
      or_in_mapping(wanted, true) + (nulls > 0 ? "replace the nulls, then " : "") +
          subject.change(found, {.not_null = true}));
  return true;
}

bool check_forbidden_null(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found) {
  const auto nullable = [](const ColumnUse& use) { return use.attribute->nullable; };
  const auto leaves_it_out = [&](const Placement* placement) {
    return is_written(*placement) &&
           std::ranges::find(wanted.uses, placement, &ColumnUse::placement) == wanted.uses.end();
  };
  const std::string fault = fmt::format("the column {}.{} is NOT NULL, but ", subject.table_text(), found.name);
  if (std::ranges::any_of(wanted.uses, nullable)) {
    const bool open_end = wanted.uses.front().attribute->role == Attribute::Role::to;
    subject.report(Check::nullable, wanted.identity ? Severity::warning : subject.if_written(wanted), wanted,
                   fault + (open_end ? "infinity is stored as null" : "the attribute may be null"),
                   or_in_mapping(wanted, false) + subject.change(found, {.not_null = false}));
    return true;
  }
  const auto other = std::ranges::find_if(subject.wanted.placements, leaves_it_out);
  if (other != subject.wanted.placements.end() && !found.has_default) {
    subject.report(Check::nullable, Severity::error, wanted,
                   fault + fmt::format("{} shares the table and does not write it", (*other)->mapped().name),
                   subject.change(found, {.not_null = false}));
  }
  return false;
}

}  // namespace

void check_nullable(Subject& subject) {
  if (!subject.found.is_table()) {
    return;  // a view's columns never say NOT NULL
  }
  for (const ColumnDefinition& wanted : subject.wanted.columns) {
    const CatalogColumn* found = subject.find(wanted.name);
    if (found == nullptr) {
      continue;
    }
    const bool differs = found->not_null == wanted.nullable &&
                         (found->not_null ? check_forbidden_null : check_allowed_null)(subject, wanted, *found);
    for (const ColumnUse& use : wanted.uses) {
      if (may_be_set_in_mapping(use)) {
        subject.votes.push_back(
            {{use.attribute->location, use.attribute->column, "nullable", found->not_null ? "false" : "true"},
             differs && use.attribute->nullable == found->not_null});
      }
    }
  }
}

}  // namespace attune::detail
