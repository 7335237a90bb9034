#include "core/cache/row_names.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace attune::detail {
namespace {

bool is_findable(const LoggedKey& logged) {
  return logged.fidelity == Row::Fidelity::verbatim && std::ranges::none_of(logged.values, &Value::is_null);
}

Filter is_among(std::span<const std::size_t> attributes, std::vector<Value> values) {
  std::vector<Expr> tuple;
  std::ranges::transform(attributes, std::back_inserter(tuple), expr::attribute);
  return expr::in(std::move(tuple), std::move(values));
}

Filter is_named(std::span<const std::size_t> attributes, std::span<const Value> values) {
  std::vector<Filter> conditions;
  conditions.reserve(attributes.size());
  for (std::size_t i = 0; i < attributes.size(); ++i) {
    conditions.push_back(expr::equal(attributes[i], values[i]));
  }
  return expr::all_of(std::move(conditions));
}

}  // namespace

RowNaming::RowNaming(const Class& mapped, const Columns& columns)
    : mapped_(mapped), columns_(columns), attributes_(mapped.key) {
  std::ranges::transform(mapped.axes, std::back_inserter(attributes_), &Axis::to);
  may_be_adjusted_ = columns.loading_may_adjust(attributes_);
  if (const Attribute* part = mapped.key.size() == 1 ? &mapped.attributes[mapped.key.front()] : nullptr;
      part != nullptr && is_integer(part->type) && !part->nullable) {
    integer_key_ = part;
  }
}

std::optional<RowName> RowNaming::name_of(const LoggedKey& key, const TableName& table,
                                          std::span<const LoggedValue> logged) const {
  if (!is_findable(key)) {
    return std::nullopt;
  }
  RowName name = key.values;
  if (const auto ends = columns_.read(table, logged, attributes().subspan(name.size())); ends && is_findable(*ends)) {
    name.insert(name.end(), ends->values.begin(), ends->values.end());
  }
  return name;
}

std::optional<RowName> RowNaming::name_of(const TableName& table, std::span<const LoggedValue> logged) const {
  const std::optional<LoggedKey> key = columns_.read(table, logged, mapped_.key);
  return key ? name_of(*key, table, logged) : std::nullopt;
}

void RowNames::add(const RowName& name) {
  const Views values(name.begin(), name.end());
  const std::uint64_t hash = hash_values(naming_->attributes(), values);
  if (!has(hash, [&](const RowName& other) { return other == name; })) {
    places_[hash].push_back(static_cast<std::uint32_t>(names_.size()));
    names_.push_back(name);
    const std::vector<std::size_t>& key = naming_->mapped().key;
    if (name.size() < key.size()) {
      has_sources_ = true;
      key_bits_.set();
    } else {
      key_bits_.set(hash_values(key, std::span(values).first(key.size())) % key_bits_.size());
    }
  }
}

void RowNames::add(const RowNames& others) {
  for (const RowName& name : others) {
    add(name);
  }
}

bool RowNames::has(std::uint64_t hash, FunctionRef<bool(const RowName&)> is_it) const {
  const auto found = places_.find(hash);
  return found != places_.end() &&
         std::ranges::any_of(found->second, [&](std::uint32_t place) { return is_it(names_[place]); });
}

bool RowNames::has_source_of(const RowData* row) const {
  const Class& mapped = naming_->mapped();
  const std::span<const std::size_t> source = naming_->attributes().first(1);
  return has_sources_ && has(hash_row(mapped, row, source), [&](const RowName& name) {
           return name.size() == 1 && has_values(mapped, row, source, Views(name.begin(), name.end()));
         });
}

bool RowNames::includes(const RowData* row, std::uint64_t key_hash) const {
  const Class& mapped = naming_->mapped();
  const auto names_it = [&](const RowName& name) {
    return has_values(mapped, row, naming_->attributes(), Views(name.begin(), name.end()));
  };
  return has(key_hash, names_it) ||
         (mapped.is_dated() && has(hash_row(mapped, row, naming_->attributes()), names_it)) || has_source_of(row);
}

// For a list of tuples SQLite would go through all the versions of each key, so a few versions are asked for singly.
Filter RowNames::filter() const {
  constexpr std::size_t most_asked_singly = 64;
  const std::vector<std::size_t>& key = naming_->mapped().key;
  std::vector<Value> keys;
  std::vector<Value> versions;
  std::vector<Filter> choices;
  for (const RowName& name : names_) {
    if (name.size() == key.size()) {
      keys.insert(keys.end(), name.begin(), name.end());
    } else if (name.size() < key.size() || size() <= most_asked_singly) {
      choices.push_back(is_named(naming_->attributes_of(name), name));
    } else {
      versions.insert(versions.end(), name.begin(), name.end());
    }
  }
  if (!keys.empty()) {
    choices.push_back(is_among(key, std::move(keys)));
  }
  if (!versions.empty()) {
    choices.push_back(is_among(naming_->attributes(), std::move(versions)));
  }
  return expr::any_of(std::move(choices));
}

}  // namespace attune::detail
