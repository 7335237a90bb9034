#include <fmt/core.h>

#include <algorithm>

#include "core/model/forms.hpp"
#include "core/schema/ddl.hpp"
#include "core/topology/names.hpp"
#include "validators/checks/checks.hpp"
#include "validators/checks/column_types.hpp"

namespace attune::detail {
namespace {

bool same_but_for_case(const std::string& left, const std::string& right) {
  return same_name(Dialect::sqlite, left, right);
}

bool is_unmapped(const Subject& subject, const CatalogColumn& column) {
  return subject.wanted.find_column(column.name) == nullptr;
}

bool is_required(const CatalogColumn& column) { return column.not_null && !column.has_default && !column.computed; }

// A renamed column is one fault, though it looks like two: one column is missing, and another is not mapped.
const CatalogColumn* renamed_from(const Subject& subject, const ColumnDefinition& missing) {
  std::vector<const CatalogColumn*> required;
  for (const CatalogColumn& column : subject.found.columns) {
    if (is_unmapped(subject, column) && same_but_for_case(column.name, missing.name)) {
      return &column;
    }
    if (is_unmapped(subject, column) && is_required(column)) {
      required.push_back(&column);
    }
  }
  const auto is_missing = [&](const ColumnDefinition& column) { return subject.find(column.name) == nullptr; };
  return required.size() == 1 && !missing.nullable && std::ranges::count_if(subject.wanted.columns, is_missing) == 1 &&
                 type_fit(subject.dialect(), missing, *required.front()).verdict == TypeFit::Verdict::fits
             ? required.front()
             : nullptr;
}

std::string attribute_type(const ColumnDefinition& column) {
  return column.type == Type::decimal && column.precision != 0
             ? fmt::format("BigDecimal({},{})", column.precision, column.scale)
         : column.type == column.attribute().type ? type_name(column.attribute())
                                                  : std::string(java_name(column.type));
}

// Wide enough for the stored values too, which a change of type would otherwise round.
ColumnDefinition without_loss(ColumnDefinition wanted, const CatalogColumn& found) {
  if (wanted.type == Type::decimal && found.scale > wanted.scale) {
    wanted.precision += found.scale - wanted.scale;
    wanted.scale = found.scale;
  }
  return wanted;
}

bool check_type(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found) {
  const TypeFit fit = type_fit(subject.dialect(), wanted, found);
  if (fit.verdict == TypeFit::Verdict::fits) {
    return true;
  }
  const std::string type = subject.type_for(wanted);
  const std::string message = fmt::format("the attribute is {}, but the column {}.{} is {}, {}", attribute_type(wanted),
                                          subject.table_text(), found.name, found.declared, fit.reason);
  if (fit.verdict == TypeFit::Verdict::doubtful) {
    // The change could lose stored data, so the migration leaves it out.
    subject.report(Check::table, Severity::warning, wanted, message,
                   fmt::format("give the attribute the column's type, or make the column {}", type));
  } else {
    subject.report(Check::table, fit.verdict == TypeFit::Verdict::wrong ? Severity::error : subject.if_written(wanted),
                   wanted, message,
                   change_could_lose_data(subject.dialect(), wanted, found)
                       ? fmt::format(R"(set javaType="{}"; a change of the column's type could lose what it holds)",
                                     type_name(natural_attribute(subject.dialect(), found)))
                       : subject.change(found, {.type = subject.type_for(without_loss(wanted, found))}));
  }
  return false;
}

void check_column(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found) {
  const std::string column = subject.table_text() + "." + found.name;
  const bool postgres = subject.dialect() == Dialect::postgres;
  const auto converts = [](const ColumnUse& use) {
    return use.attribute->type == Type::timestamp && !use.placement->holds_utc(*use.attribute);
  };
  if (postgres && found.base == "timestamptz" && std::ranges::any_of(wanted.uses, converts)) {
    subject.report(Check::table, Severity::error, wanted,
                   fmt::format("the column {} holds instants, but the attribute takes it for the wall clock of a zone "
                               "other than UTC, so every value is shifted",
                               column),
                   R"(set timezoneConversion="convert-to-utc")");
    return;
  }
  if (!check_type(subject, wanted, found) || !subject.found.is_table()) {
    return;
  }
  check_column_sql(subject, wanted, found);
  const ColumnSql& sql = wanted.attribute().sql;
  if (subject.if_written(wanted) != Severity::error || sql.computed) {
    return;
  }
  if (found.computed) {
    subject.report(Check::table, Severity::error, wanted,
                   fmt::format("the column {} is computed, so inserts fail", column), R"(set computed="true")");
  } else if (found.refuses_own_numbers && !wanted.identity && !sql.has_default) {
    subject.report(
        Check::table, Severity::error, wanted,
        fmt::format("the column {} is GENERATED ALWAYS, but the attribute is no identity, so inserts fail", column),
        R"(set identity="true", or: )" +
            subject.run({fmt::format("ALTER TABLE {} ALTER COLUMN {} SET GENERATED BY DEFAULT", subject.table_sql(),
                                     quote_name(found.name))}));
  } else if (wanted.identity && !found.has_default && postgres && is_integer(wanted.type)) {
    subject.report(
        Check::table, Severity::error, wanted,
        fmt::format("the attribute is an identity, but the column {} does not number new rows", column),
        subject.run({fmt::format("ALTER TABLE {} ALTER COLUMN {} ADD GENERATED BY DEFAULT AS IDENTITY",
                                 subject.table_sql(), quote_name(found.name)),
                     fmt::format("SELECT setval(pg_get_serial_sequence({}, {}), greatest(max({}), 1)) FROM {}",
                                 quote_text(subject.table_sql()), quote_text(found.name), quote_name(found.name),
                                 subject.table_sql())}));
  }
}

void check_unmapped_columns(Subject& subject) {
  for (const CatalogColumn& column : subject.found.columns) {
    const auto was_renamed = [&](const ColumnDefinition& wanted) {
      return subject.find(wanted.name) == nullptr && renamed_from(subject, wanted) == &column;
    };
    if (is_unmapped(subject, column) && is_required(column) && subject.if_written() == Severity::error &&
        std::ranges::none_of(subject.wanted.columns, was_renamed)) {
      subject
          .report(
              Check::table, Severity::error,
              fmt::format("the column {}.{} is NOT NULL and has no default, but no attribute maps it, so inserts fail",
                          subject.table_text(), column.name),
              "map it, give it a default, or: " + subject.change(column, {.not_null = false}))
          .column = column.name;
    }
  }
}

}  // namespace

void report_missing_table(Subject& subject, Check check, std::span<const TableName> neighbours) {
  const std::string& name = subject.wanted.name.name;
  const auto near =
      std::ranges::find_if(neighbours, [&](const TableName& other) { return same_but_for_case(other.name, name); });
  if (near != neighbours.end()) {
    subject.report(
        check, Severity::error,
        fmt::format("the table {} does not exist, but {} does", subject.table_text(), quote_name(near->name)),
        fmt::format("write <DefaultTable>{}</DefaultTable>, or: {}", quote_name(near->name),
                    subject.run({fmt::format("ALTER TABLE {} RENAME TO {}", quote_table(*near), quote_name(name))})));
  } else if (!subject.wanted.base_tables.empty()) {
    subject.report(check, Severity::error, fmt::format("the view {} does not exist", subject.table_text()),
                   "create the view, and then run `attune init`");
  } else {
    subject.report(check, Severity::error, fmt::format("the table {} does not exist", subject.table_text()),
                   "run `attune init`, or: " +
                       subject.run(plan_tables({&subject.wanted, 1}, std::vector<CatalogTable>(1), false).statements));
  }
}

void report_missing_columns(Subject& subject, Check check) {
  std::vector<std::string> added;
  std::size_t last_addition = 0;  // among the findings
  for (const ColumnDefinition& column : subject.wanted.columns) {
    if (subject.find(column.name) != nullptr) {
      continue;
    }
    std::string message = fmt::format("the column {}.{} does not exist", subject.table_text(), column.name);
    std::string fix = fmt::format("add {} to the view", quote_name(column.name));
    if (const CatalogColumn* old = renamed_from(subject, column)) {
      message += fmt::format(", but {} does, and no attribute maps that", quote_name(old->name));
      fix = fmt::format("map that column, or: {}",
                        subject.run({fmt::format("ALTER TABLE {} RENAME COLUMN {} TO {}", subject.table_sql(),
                                                 quote_name(old->name), quote_name(column.name))}));
    } else if (subject.found.is_table()) {
      std::vector<std::string> steps{create_enum_sql(subject.dialect(), column),
                                     fmt::format("ALTER TABLE {} ADD COLUMN {}", subject.table_sql(),
                                                 column_sql(subject.dialect(), column, subject.found.is_strict))};
      std::erase(steps, "");
      fix = subject.run(std::move(steps));
      added.push_back(column.name);
      last_addition = subject.findings.size();
    }
    subject.report(check, Severity::error, column, std::move(message), std::move(fix));
  }
  if (!added.empty()) {
    subject.findings[last_addition].fix += index_new_columns(subject, added);
  }
}

void check_table(Subject& subject) {
  for (const ColumnDefinition& wanted : subject.wanted.columns) {
    if (const CatalogColumn* found = subject.find(wanted.name)) {
      check_column(subject, wanted, *found);
    }
  }
  check_unmapped_columns(subject);
}

}  // namespace attune::detail
