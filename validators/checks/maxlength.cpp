#include <fmt/core.h>

#include <utility>

#include "core/schema/ddl.hpp"
#include "validators/checks/checks.hpp"
#include "validators/checks/column_types.hpp"

namespace attune::detail {
namespace {

void report_length(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found,
                   const std::string& type) {
  const std::string column = subject.table_text() + "." + found.name;
  const std::string adopt = fmt::format(R"(set maxLength="{}")", found.size.value_or(0));
  if (!wanted.max_length) {
    subject.report(
        Check::maxlength, Severity::warning, wanted,
        fmt::format("the attribute has no maxLength, but the column {} holds {} characters", column, *found.size),
        adopt);
  } else if (!found.size) {
    subject.report(Check::maxlength, Severity::warning, wanted,
                   fmt::format("maxLength is {}, but the column {} has no limit", *wanted.max_length, column),
                   fmt::format("remove maxLength, or make the column {}", type));
  } else {
    const bool narrower = std::cmp_less(*found.size, *wanted.max_length);
    subject.report(Check::maxlength, narrower ? subject.if_written(wanted) : Severity::warning, wanted,
                   fmt::format("maxLength is {}, but the column {} holds {}{} characters", *wanted.max_length, column,
                               narrower ? "only " : "", *found.size),
                   narrower ? adopt + ", or: " + subject.change(found, {.type = type}) : adopt);
  }
}

}  // namespace

void check_maxlength(Subject& subject) {
  for (const ColumnDefinition& wanted : subject.wanted.columns) {
    const CatalogColumn* found = subject.find(wanted.name);
    if (found == nullptr || wanted.type != Type::string || wanted.attribute().form != Form::plain ||
        subject.found.is_strict || family_of(subject.dialect(), *found) != TypeFamily::text) {
      continue;
    }
    const std::string type = column_type_sql(subject.dialect(), wanted);
    const bool agrees = found->size ? wanted.max_length == static_cast<std::size_t>(*found->size)
                                    : !wanted.max_length || type == "text";
    if (!agrees) {
      report_length(subject, wanted, *found, type);
    }
    for (const ColumnUse& use : wanted.uses) {
      if (use.attribute->type == Type::string) {
        subject.votes.push_back({{use.attribute->location, use.attribute->column, "maxLength",
                                  found->size ? std::to_string(*found->size) : ""},
                                 !agrees});
      }
    }
  }
}

}  // namespace attune::detail
