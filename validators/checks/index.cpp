#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/capture/install.hpp"
#include "core/catalog/sql_tokens.hpp"
#include "core/schema/ddl.hpp"
#include "core/topology/names.hpp"
#include "validators/checks/checks.hpp"

namespace attune::detail {
namespace {

using Names = std::vector<std::string>;

// The rows of one case of a unique rule: those that are null in just some of its columns.
struct NullCase {
  Names null;
  Names not_null;
};

// Understands "a IS NULL AND b IS NOT NULL", and takes any other predicate to leave rows out.
bool predicate_admits(Dialect dialect, const std::string& predicate, const NullCase& rows) {
  std::vector<std::string_view> tokens = sql_tokens(predicate);
  std::erase_if(tokens, [](std::string_view token) { return token == "(" || token == ")"; });
  std::size_t at = 0;
  const auto take = [&](std::string_view word) {
    const bool found = at < tokens.size() && is_word(tokens[at], word);
    at += found ? 1 : 0;
    return found;
  };
  while (at < tokens.size()) {
    const std::string column = unquoted(tokens[at++]);
    if (!take("is") || !has_name(dialect, take("not") ? rows.not_null : rows.null, column) || !take("null") ||
        (at < tokens.size() && !take("and"))) {
      return false;
    }
  }
  return true;
}

bool keeps_unique(Dialect dialect, const CatalogIndex& index, const NullCase& rows) {
  // With all columns null, the one expression that init would index is the predicate itself.
  const bool is_constant = rows.not_null.empty() && index.columns() == Names{""} && !index.predicate.empty();
  return index.unique && index.valid && predicate_admits(dialect, index.predicate, rows) &&
         (is_constant || std::ranges::all_of(index.parts, [&](const CatalogIndex::Part& part) {
            return has_name(dialect, rows.not_null, part.column) ||
                   (!index.nulls_distinct && has_name(dialect, rows.null, part.column));
          }));
}

std::string index_text(const CatalogIndex& index) {
  return fmt::format("{} ({})", index.primary ? "the primary key" : "the index " + index.name,
                     absl::StrJoin(index.columns(), ", ", [](std::string* out, const std::string& column) {
                       *out += column.empty() ? "an expression" : column;
                     }));
}

class IndexCheck {
 public:
  explicit IndexCheck(Subject& subject)
      : subject_(subject), dialect_(subject.dialect()), known_(subject.found.indices) {}

  void check(const IndexDefinition& wanted) {
    const Names columns = wanted.all_columns();
    if (std::ranges::any_of(columns, [&](const std::string& column) { return subject_.find(column) == nullptr; })) {
      return;
    }
    if (wanted.unique()) {
      check_unique(wanted);
    } else if (wanted.looked_up && !is_served(wanted)) {
      report(wanted, Severity::warning,
             fmt::format("no index on {} leads with ({}), so {} scans the table", subject_.table_text(),
                         absl::StrJoin(wanted.columns, ", "), wanted.label),
             create(indices_for(wanted, subject_.wanted.name, suffix_for(wanted))));
    }
  }

  // Gives the SQL, after a blank, unless there is nothing to do.
  std::string provide(const IndexDefinition& wanted) {
    std::vector<CatalogIndex> needed;
    if (wanted.unique()) {
      needed = lacking(wanted, known_);
    } else if (wanted.looked_up && !is_served(wanted)) {
      needed = indices_for(wanted, subject_.wanted.name, suffix_for(wanted));
    }
    return needed.empty() ? "" : " " + create(std::move(needed));
  }

 private:
  static std::string suffix_for(const IndexDefinition& wanted) {
    return (wanted.unique() ? "unique_" : "idx_") + short_digest(absl::StrJoin(wanted.all_columns(), ",")).substr(10);
  }

  bool is_served(const IndexDefinition& wanted) const {
    return std::ranges::any_of(known_, [&](const CatalogIndex& index) {
      return index.valid && predicate_admits(dialect_, index.predicate, {.not_null = wanted.columns}) &&
             serves(dialect_, index.columns(), index.unique, wanted);
    });
  }

  // Those of the indices that init would make for which nothing stands in.
  std::vector<CatalogIndex> lacking(const IndexDefinition& wanted, std::span<const CatalogIndex> present) const {
    std::vector<CatalogIndex> needed = indices_for(wanted, subject_.wanted.name, suffix_for(wanted));
    const auto forbids_null = [&](const std::string& column) {
      const CatalogColumn* found = subject_.find(column);
      return found != nullptr && found->not_null;
    };
    std::erase_if(needed, [&](const CatalogIndex& index) {
      NullCase rows;
      for (const std::string& column : wanted.all_columns()) {
        (has_name(dialect_, index.columns(), column) ? rows.not_null : rows.null).push_back(column);
      }
      return std::ranges::any_of(rows.null, forbids_null) ||
             std::ranges::any_of(present,
                                 [&](const CatalogIndex& other) { return keeps_unique(dialect_, other, rows); });
    });
    return needed;
  }

  bool is_narrower(const CatalogIndex& index, const IndexDefinition& wanted) const {
    return index.unique && index.predicate.empty() && has_names(dialect_, wanted.all_columns(), index.columns()) &&
           !has_names(dialect_, index.columns(), wanted.all_columns());
  }

  // One that the mapping itself asks for is no fault.
  bool is_declared(const CatalogIndex& index) const {
    return std::ranges::any_of(subject_.wanted.indices, [&](const IndexDefinition& other) {
      return other.unique() && other.all_columns().size() == index.parts.size() &&
             has_names(dialect_, other.all_columns(), index.columns());
    });
  }

  void check_unique(const IndexDefinition& wanted) {
    const std::string rule = fmt::format("{} ({})", wanted.label, absl::StrJoin(wanted.all_columns(), ", "));
    const auto narrower = std::ranges::find_if(subject_.found.indices, [&](const CatalogIndex& index) {
      return is_narrower(index, wanted) && !is_declared(index);
    });
    if (narrower != subject_.found.indices.end() && !has_names(dialect_, narrower->columns(), wanted.to_columns)) {
      report(wanted, subject_.if_written(),
             fmt::format("{} of {} lacks the to-columns of {}, so a second version of an object is refused",
                         index_text(*narrower), subject_.table_text(), rule),
             replace(*narrower, wanted));
    } else if (std::vector<CatalogIndex> needed = lacking(wanted, known_); !needed.empty()) {
      const std::string reason =
          needed.front().predicate.empty() ? near_miss(wanted) : " where " + needed.front().predicate;
      report(wanted, Severity::error,
             fmt::format("nothing keeps {} of {} unique{}", rule, subject_.table_text(), reason),
             create(std::move(needed)));
    } else if (narrower != subject_.found.indices.end() && std::ranges::none_of(known_, [&](const CatalogIndex& index) {
                 return index.unique && has_names(dialect_, index.columns(), wanted.all_columns());
               })) {
      report(wanted, Severity::warning,
             fmt::format("{} of {} is stricter than {}, and refuses rows that the mapping allows",
                         index_text(*narrower), subject_.table_text(), rule),
             fmt::format("make the mapping as strict, or replace it with a unique index on ({})",
                         absl::StrJoin(wanted.all_columns(), ", ")));
    }
  }

  std::string near_miss(const IndexDefinition& wanted) const {
    for (const CatalogIndex& index : subject_.found.indices) {
      if (has_names(dialect_, index.columns(), wanted.all_columns())) {
        return fmt::format(": {} is {}", index_text(index),
                           !index.unique              ? "not unique"
                           : !index.valid             ? "invalid"
                           : !index.predicate.empty() ? "partial"
                                                      : "wider");
      }
    }
    return {};
  }

  std::string replace(const CatalogIndex& narrower, const IndexDefinition& wanted) {
    std::erase_if(known_, [&](const CatalogIndex& index) { return index.name == narrower.name; });
    std::vector<CatalogIndex> needed = lacking(wanted, known_);
    const std::string creation = needed.empty() ? "" : create(std::move(needed)) + " then ";
    return fmt::format("{}drop {}", creation, index_text(narrower));
  }

  // From here on they count as present, so that one missing index gives one finding.
  std::string create(std::vector<CatalogIndex> indices) {
    std::vector<std::string> statements;
    for (CatalogIndex& index : indices) {
      // Such as the invalid remains of an earlier attempt.
      while (std::ranges::find(subject_.found.indices, index.name, &CatalogIndex::name) !=
             subject_.found.indices.end()) {
        index.name = "idx_" + short_digest(index.name);
      }
      statements.push_back(create_index_sql(subject_.wanted.name, index));
      known_.push_back(std::move(index));
    }
    return subject_.run(std::move(statements));
  }

  void report(const IndexDefinition& wanted, Severity severity, std::string message, std::string fix) {
    Finding& finding = subject_.report(Check::index, severity, std::move(message), std::move(fix));
    finding.class_name = wanted.placement->mapped().name;
    finding.location = wanted.location;
  }

  Subject& subject_;
  Dialect dialect_;
  std::vector<CatalogIndex> known_;
};

}  // namespace

std::string index_new_columns(Subject& subject, std::span<const std::string> added) {
  IndexCheck check(subject);
  std::string sql;
  const auto is_new = [&](const std::string& column) { return has_name(subject.dialect(), added, column); };
  for (const IndexDefinition* wanted : unique_then_longest(subject.wanted)) {
    if (std::ranges::any_of(wanted->all_columns(), is_new)) {
      sql += check.provide(*wanted);
    }
  }
  return sql;
}

void check_index(Subject& subject) {
  if (!subject.found.is_table()) {
    return;
  }
  IndexCheck check(subject);
  for (const IndexDefinition* wanted : unique_then_longest(subject.wanted)) {
    check.check(*wanted);
  }
}

}  // namespace attune::detail
