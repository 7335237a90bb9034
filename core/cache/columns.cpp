#include "core/cache/columns.hpp"

#include <algorithm>

#include "core/model/forms.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {

Columns::Columns(const Placement& placement) : placement_(placement) {
  const Class& mapped = placement.mapped();
  for (const Class* member : placement.model().with_descendants(mapped)) {
    for (const MappedTable& table : placement.model().tables_of(*member)) {
      std::vector<Named>& names = names_[placement.table(*table.owner)];
      for (const Attribute* attribute : table.attributes) {
        if (attribute->index < mapped.attributes.size() &&
            std::ranges::find(names, attribute->index, &Named::attribute) == names.end()) {
          names.push_back({attribute->index, placement.column(*attribute)});
        }
      }
    }
  }
}

std::optional<LoggedKey> Columns::read(const TableName& table, std::span<const LoggedValue> logged,
                                       std::span<const std::size_t> attributes) const {
  const std::vector<Named>& names = names_.at(table);
  LoggedKey key;
  for (const std::size_t index : attributes) {
    const auto named = std::ranges::find(names, index, &Named::attribute);
    const auto entry = std::ranges::find_if(logged, [&](const LoggedValue& value) {
      return named != names.end() && same_name(placement_.dialect(), value.column, named->column);
    });
    if (entry == logged.end()) {
      return std::nullopt;
    }
    const Attribute& attribute = placement_.mapped().attributes[index];
    try {
      const Value stored = entry->text ? logged_value(attribute, *entry->text) : Value();
      key.values.emplace_back(placement_.from_column(attribute, stored, key.fidelity));
    } catch (const Invalid&) {
      return std::nullopt;
    }
  }
  return key;
}

Values Columns::sources_of(const Change& change) const {
  const Class& mapped = placement_.mapped();
  Values sources;
  for (const LoggedValue& logged : change.sources) {
    const auto source = mapped.stores_source() && is_own(change.table)
                            ? read(change.table, {&logged, 1}, std::span(mapped.key).first(1))
                            : std::nullopt;
    if (!source || source->fidelity != Row::Fidelity::verbatim) {
      return {};
    }
    sources.push_back(source->values.front());
  }
  return sources;
}

Value Columns::as_loaded(std::size_t attribute, const ValueView& value) const {
  const Attribute& mapped = placement_.mapped().attributes[attribute];
  auto ignored = Row::Fidelity::verbatim;
  return placement_.from_column(mapped, placement_.to_column(mapped, value), ignored);
}

bool Columns::loading_may_adjust(std::span<const std::size_t> attributes) const {
  return std::ranges::any_of(attributes, [&](std::size_t index) {
    const Attribute& attribute = placement_.mapped().attributes[index];
    return (attribute.type == Type::string && attribute.trim) || attribute.type == Type::decimal ||
           (attribute.type == Type::timestamp && (attribute.whole_milliseconds || !placement_.holds_utc(attribute)));
  });
}

std::vector<std::size_t> Columns::inexact_attributes(const TableState& state) const {
  std::vector<std::size_t> inexact;
  for (const Named& named : names_.at(state.table)) {
    const auto is_this = [&](const std::string& column) {
      return same_name(placement_.dialect(), column, named.column);
    };
    const Attribute& attribute = placement_.mapped().attributes[named.attribute];
    if (!traits_of(attribute.form).is_logged_as_held) {
      continue;  // the SQL for it works on the very value that a row holds
    }
    const bool needs_text_column = is_text(attribute.type) && attribute.form != Form::uuid;
    if (std::ranges::any_of(state.inexact_columns, is_this) || !own_collation(placement_, attribute).empty() ||
        (needs_text_column && std::ranges::any_of(state.non_text_columns, is_this))) {
      inexact.push_back(named.attribute);
    }
  }
  return inexact;
}

}  // namespace attune::detail
