#include "core/topology/known_columns.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "core/topology/topology.hpp"

namespace attune::detail {
namespace {

ColumnFacts suggested_facts(const Class& mapped, const Attribute& attribute, Dialect dialect) {
  const std::string type = has_sql_for(mapped, dialect) ? absl::AsciiStrToLower(attribute.sql.type) : "";
  if (dialect == Dialect::sqlite) {
    return {};
  }
  if (type == "uuid" || (type.empty() && attribute.form == Form::uuid)) {
    return {ColumnKind::uuid, "uuid"};
  }
  if (type.empty() || !is_native_enum(attribute) || attribute.form == Form::array) {
    return {};
  }
  ColumnFacts facts{ColumnKind::enumeration};
  for (const Enumerator& enumerator : attribute.enumerators) {
    facts.labels.push_back(to_text(enumerator.value));
  }
  return facts;
}

bool keeps_as_given(const TableFacts& table, const std::string& column, const Attribute& attribute) {
  const auto found = table.kept.find(column);
  const Type type = is_integer(attribute.type) ? Type::int64 : attribute.type;
  const int digits = type == Type::decimal ? attribute.scale : (attribute.whole_milliseconds ? 3 : 6);
  if (found == table.kept.end()) {
    return false;
  }
  const KeptValues& kept = found->second;
  return kept.type == type && kept.digits.value_or(digits) >= digits &&
         (attribute.trim || attribute.max_length.value_or(SIZE_MAX) <= kept.length.value_or(SIZE_MAX));
}

bool keeps_watched(const Placement& placement, const Class& mapped, const MappedTable& table, const TableFacts& facts) {
  return std::ranges::all_of(table.attributes, [&](const Attribute* attribute) {
    const bool is_logged =
        attribute->role == Attribute::Role::to || std::ranges::binary_search(mapped.watched, attribute->index);
    return !is_logged || keeps_as_given(facts, placement.column(*attribute), *attribute);
  });
}

}  // namespace

KnownColumns::KnownColumns(const Placement& placement) : placement_(placement) {
  const MutexLock lock(mutex_);
  current_ = &versions_.emplace_back(put_together());
}

KnownColumns::Knowledge KnownColumns::put_together() const {
  const Class& mapped = placement_.mapped();
  Knowledge made{.own = std::vector<ColumnFacts>(mapped.attributes.size())};
  for (const Class* member : placement_.model().with_descendants(mapped)) {
    for (const MappedTable& table : placement_.model().tables_of(*member)) {
      const auto learnt = tables_.find(placement_.table(*table.owner));
      if (learnt == tables_.end()) {
        made.is_learnt = false;
      } else {
        made.encoding = learnt->second.encoding;
        made.diverts_inserts = made.diverts_inserts || learnt->second.diverts_inserts;
        made.inserts_spread = made.inserts_spread || learnt->second.inserts_spread;
        made.keeps_watched = made.keeps_watched && keeps_watched(placement_, *member, table, learnt->second);
      }
      for (const Attribute* attribute : table.attributes) {
        ColumnFacts& facts =
            attribute->index < made.own.size() ? made.own[attribute->index] : made.of_subclasses[attribute->name];
        const std::string name = placement_.column(*attribute);
        if (learnt == tables_.end()) {
          facts = suggested_facts(*member, *attribute, placement_.dialect());
        } else if (const auto column = learnt->second.columns.find(
                       placement_.dialect() == Dialect::sqlite ? absl::AsciiStrToLower(name) : name);
                   column != learnt->second.columns.end()) {
          facts = column->second;
        }
      }
    }
  }
  return made;
}

const ColumnFacts& KnownColumns::of(const Attribute& attribute) const {
  static const ColumnFacts nothing_special;
  const Knowledge& known = current();
  if (attribute.index < known.own.size()) {
    return known.own[attribute.index];
  }
  const auto found = known.of_subclasses.find(attribute.name);
  return found != known.of_subclasses.end() ? found->second : nothing_special;
}

bool KnownColumns::bytes_are_in_order() const {
  const std::string& encoding = current().encoding;
  return encoding == "UTF8" || encoding == "LATIN1" || encoding == "SQL_ASCII";
}

bool KnownColumns::is_unique(std::span<const std::size_t> attributes, FunctionRef<bool()> ask) {
  const std::vector key(attributes.begin(), attributes.end());
  {
    const MutexLock lock(mutex_);
    if (const auto known = unique_.find(key); known != unique_.end()) {
      return known->second;
    }
  }
  const bool answer = ask();
  const MutexLock lock(mutex_);
  return unique_[key] = answer;
}

void KnownColumns::learn(const TableName& table, const TableFacts& facts) {
  const MutexLock lock(mutex_);
  unique_.clear();
  if (facts.columns.empty()) {
    return;  // it is missing, and may yet be made
  }
  tables_[table] = facts;
  Knowledge made = put_together();
  if (made == current()) {
    return;
  }
  const bool changes_sql = made.own != current().own || made.encoding != current().encoding;
  current_ = &versions_.emplace_back(std::move(made));
  if (changes_sql) {
    placement_.topology().note_new_facts();
  }
}

bool has_sql_for(const Class& mapped, Dialect dialect) {
  return mapped.sql_for.empty() || (mapped.sql_for == "postgres") == (dialect == Dialect::postgres);
}

bool is_native_enum(const Attribute& attribute) {
  const std::string type = absl::AsciiStrToLower(attribute.sql.type.substr(0, attribute.sql.type.find_first_of("([")));
  return !attribute.enumerators.empty() && is_text(attribute.type) && !type.empty() && type != "text" &&
         type != "varchar" && type != "char" && type != "character" && type != "character varying" && type != "citext";
}

}  // namespace attune::detail
