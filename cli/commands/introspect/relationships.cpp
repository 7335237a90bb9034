#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "cli/commands/introspect/inferred_class.hpp"
#include "core/schema/table_definition.hpp"
#include "core/topology/names.hpp"

namespace attune::cli {
namespace {

using detail::CatalogForeignKey;

const std::pair<std::string, Type>* attribute_for(Dialect dialect, const InferredClass& owner,
                                                  const std::string& column) {
  const detail::CatalogColumn* stored = owner.table->find_column(dialect, column);
  const auto found = stored == nullptr ? owner.attribute_of.end() : owner.attribute_of.find(stored->name);
  return found == owner.attribute_of.end() ? nullptr : &found->second;
}

std::optional<std::string> join_text(Dialect dialect, const InferredClass& owner, const InferredClass& target,
                                     const CatalogForeignKey& key) {
  const std::vector<std::string>& target_columns = key.target_columns.empty() ? target.key : key.target_columns;
  std::vector<std::string> joins;
  for (std::size_t i = 0; i < key.columns.size() && target_columns.size() == key.columns.size(); ++i) {
    const auto* near = attribute_for(dialect, owner, key.columns[i]);
    const auto* far = attribute_for(dialect, target, target_columns[i]);
    if (near == nullptr || far == nullptr ||
        (near->second != far->second && !(is_integer(near->second) && is_integer(far->second)))) {
      return std::nullopt;
    }
    joins.push_back(fmt::format("this.{} = {}.{}", near->first, target.name, far->first));
  }
  return joins.empty() ? std::nullopt : std::optional(absl::StrJoin(joins, " and "));
}

// "customer" for CUSTOMER_ID, and otherwise after the target.
std::string forward_name(const CatalogForeignKey& key, const InferredClass& target) {
  const std::string column = lower_camel(key.columns.front(), "Column");
  return key.columns.size() == 1 && column.ends_with("Id") ? lower_camel(column.substr(0, column.size() - 2), "Related")
                                                           : lower_camel(target.name, "");
}

std::string plural(const std::string& name) {
  if (name.size() > 1 && name.back() == 'y' &&
      std::string_view("aeiou").find(name[name.size() - 2]) == std::string_view::npos) {
    return name.substr(0, name.size() - 1) + "ies";
  }
  if (name.ends_with("ss") || name.ends_with('x') || name.ends_with("ch") || name.ends_with("sh")) {
    return name + "es";
  }
  return name.ends_with('s') ? name : name + "s";
}

void add_relationship(Dialect dialect, InferredClass& owner, InferredClass& target, const CatalogForeignKey& key,
                      std::string join, std::vector<std::string>& notes) {
  bool indexed = false;
  bool unique = false;
  for (const detail::CatalogIndex& index : owner.table->indices) {
    if (index.valid && index.predicate.empty() && index.method.empty()) {
      indexed = indexed || detail::serves(dialect, index.columns(), index.unique,
                                          {.purpose = detail::IndexDefinition::Purpose::join, .columns = key.columns});
      unique = unique || (index.unique && detail::has_names(dialect, key.columns, index.columns()));
    }
  }
  const std::string name = owner.members.claim(forward_name(key, target));
  InferredElement element{
      "Relationship",
      {{"name", name}, {"relatedObject", target.name}, {"cardinality", unique ? "one-to-one" : "many-to-one"}},
      std::move(join),
      fmt::format("{} > {}", absl::StrJoin(key.columns, ", "), to_text(key.target))};
  if (!key.on_delete.empty()) {
    element.add("onDelete", absl::StrReplaceAll(absl::AsciiStrToLower(key.on_delete), {{" ", "-"}}));
  }
  if (indexed) {
    const std::string reverse = lower_camel(owner.name, "");
    element.attributes.emplace_back("reverseRelationshipName",
                                    target.members.claim(unique ? reverse : plural(reverse)));
  } else {
    notes.push_back(fmt::format("{}.{} has no reverse relationship, which would scan {} for want of an index on ({})",
                                owner.name, name, to_text(owner.table->name), absl::StrJoin(key.columns, ", ")));
  }
  owner.relationships.push_back(std::move(element));
}

}  // namespace

void infer_relationships(Dialect dialect, Inference& inference) {
  for (InferredClass& owner : inference.classes) {
    for (const CatalogForeignKey& key : owner.table->foreign_keys) {
      const auto target = std::ranges::find_if(inference.classes, [&](const InferredClass& other) {
        return other.table->qualified.schema == key.target.schema &&
               detail::same_name(dialect, other.table->qualified.name, key.target.name);
      });
      if (auto join = target == inference.classes.end() ? std::nullopt : join_text(dialect, owner, *target, key)) {
        add_relationship(dialect, owner, *target, key, std::move(*join), inference.notes);
      } else {
        inference.notes.push_back(
            fmt::format("the foreign key from {} ({}) to {} is left out: {}", to_text(owner.table->name),
                        absl::StrJoin(key.columns, ", "), to_text(key.target),
                        target == inference.classes.end() ? "that table is not among those that are mapped"
                                                          : "its two sides are not mapped alike"));
      }
    }
  }
}

}  // namespace attune::cli
