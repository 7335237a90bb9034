#include "core/transaction/flush/storage.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/model/forms.hpp"
#include "core/topology/names.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {
namespace {

// Without schemas and letter case, which at worst makes a transaction flush sooner than it has to.
std::vector<std::string> bare_table_names(const Settings& settings, const Class& mapped) {
  const ClassOptions& options = settings.classes[mapped.index].options;
  std::vector<std::string> names = options.base_tables;
  names.push_back(options.table.empty() ? mapped.table : options.table);
  std::erase(names, "");
  for (std::string& name : names) {
    name = absl::AsciiStrToLower(name.substr(name.rfind('.') + 1));
  }
  return names;
}

bool is_aliased(const Storage& storage) {
  const Topology& topology = storage.placement.topology();
  std::vector<std::string> own;
  for (const StoredTable& table : storage.tables) {
    std::ranges::move(bare_table_names(topology.settings(), *table.owner), std::back_inserter(own));
  }
  return std::ranges::any_of(topology.model().classes(), [&](const Class& other) {
    return topology.is_routed(other) && family_of(topology.model(), other) != storage.family &&
           std::ranges::find_first_of(own, bare_table_names(topology.settings(), other)) != own.end();
  });
}

StoredTable stored_table_of(const Placement& placement, const MappedTable& mapped) {
  StoredTable table{.owner = mapped.owner, .name = placement.table(*mapped.owner), .attributes = mapped.attributes};
  table.quoted = quote_table(table.name);
  for (const Attribute* attribute : table.attributes) {
    table.columns.push_back(placement.column(*attribute));
  }
  table.insert_sql = insert_sql(table);
  return table;
}

}  // namespace

const Storage& Storages::of(const Placement& placement) {
  const std::lock_guard lock(mutex_);
  if (constraints_.empty()) {
    constraints_ = constraints_of(placement.model());
  }
  return find_or_make(placement);
}

const Storage& Storages::find_or_make(const Placement& placement) {
  if (const auto known = storages_.find(&placement); known != storages_.end()) {
    return *known->second;
  }
  const Class& mapped = placement.mapped();
  auto storage = std::make_unique<Storage>(Storage{placement, mapped, constraints_[mapped.index]});
  for (const MappedTable& table : placement.model().tables_of(mapped)) {
    storage->tables.push_back(stored_table_of(placement, table));
  }
  const Class& root = storage->tables.empty() ? mapped : *storage->tables.front().owner;
  storage->root = &root == &mapped ? storage.get() : &find_or_make(placement.topology().beside(placement, root));
  storage->number = static_cast<std::uint32_t>(storages_.size());
  storage->family = family_of(placement.model(), mapped);
  storage->aliased = is_aliased(*storage);
  for (const Attribute& attribute : mapped.attributes) {
    if (attribute.version && mapped.processing_axis() == nullptr) {
      storage->version = &attribute;
    }
    if (attribute.generation.strategy == KeyStrategy::identity) {
      storage->identity = &attribute;
    }
    storage->may_await_key =
        storage->may_await_key || storage->identity != nullptr || (attribute.key && attribute.sql.has_default);
    if (attribute.sql.computed) {
      storage->computed.push_back(attribute.index);
    }
    if (attribute.sql.computed ||
        (placement.dialect() == Dialect::postgres && !traits_of(attribute.form).is_logged_as_held)) {
      storage->computed_or_respelt.push_back(attribute.index);
    }
  }
  return *(storages_[&placement] = std::move(storage));
}

std::string insert_sql(const StoredTable& table, std::span<const std::size_t> left_out, const InsertForm& form) {
  std::vector<std::string> columns;
  for (std::size_t at = 0; at < table.attributes.size(); ++at) {
    if (std::ranges::count(left_out, table.attributes[at]->index) == 0) {
      columns.push_back(quote_name(table.columns[at]));
    }
  }
  std::string text = fmt::format("INSERT INTO {}{}{}", table.quoted, form.alias.empty() ? "" : " AS ", form.alias);
  if (columns.empty()) {
    return text + " DEFAULT VALUES";
  }
  text += fmt::format(" ({}) {}VALUES (", absl::StrJoin(columns, ", "),
                      form.overrides_identity ? "OVERRIDING SYSTEM VALUE " : "");
  for (std::size_t cell = 0; cell < form.rows * columns.size(); ++cell) {
    const char* between = cell % columns.size() == 0 ? "), (" : ", ";
    text += fmt::format("{}${}", cell == 0 ? "" : between, cell + 1);
  }
  return text + ")";
}

}  // namespace attune::detail
