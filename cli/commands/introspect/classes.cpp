#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "cli/commands/introspect/attribute_options.hpp"
#include "cli/commands/introspect/inferred_class.hpp"
#include "cli/commands/introspect/sampling.hpp"
#include "core/model/forms.hpp"
#include "core/schema/table_definition.hpp"
#include "core/topology/names.hpp"

namespace attune::cli {
namespace {

using detail::CatalogColumn;
using detail::CatalogIndex;
using detail::CatalogTable;
using detail::TableKind;

// In quotes, unless the bare name means the same.
std::string mapped_spelling(Dialect dialect, const std::string& name) {
  return detail::stored_table(dialect, "", name) == TableName{"", name} && name.find('.') == std::string::npos
             ? name
             : '"' + name + '"';
}

std::string mapped_spelling(Dialect dialect, const TableName& table) {
  return (table.schema.empty() ? "" : mapped_spelling(dialect, table.schema) + ".") +
         mapped_spelling(dialect, table.name);
}

// What the classes of one database share.
struct Schema {
  Connection& connection;
  std::span<const CatalogTable> tables;
  const InferenceOptions& options;
  std::vector<std::string>& notes;
  UniqueNames type_names;
  std::map<std::string, std::string> enum_names;  // by the name of their SQL type
};

class ClassInferrer {
 public:
  ClassInferrer(Schema& schema, const CatalogTable& table)
      : schema_(schema),
        dialect_(schema.connection.dialect()),
        table_(table),
        earlier_(schema.options.earlier != nullptr ? class_of_table(*schema.options.earlier, dialect_, table.name)
                                                   : nullptr) {}

  std::optional<InferredClass> infer() {
    const bool has_columns = std::ranges::any_of(table_.columns, can_be_spelt, &CatalogColumn::name);
    if (!can_be_spelt(table_.name.name) || !has_columns) {
      note("", fmt::format("is left out: {}",
                           has_columns ? "a mapping cannot spell its name" : "it has no column that can be mapped"));
      return std::nullopt;
    }
    types_ = sampled_types(schema_.connection, table_, schema_.notes);
    name_class();
    const CatalogIndex* key = find_key();
    inferred_.key = key != nullptr ? key->columns() : std::vector<std::string>();
    // A composite key goes by the order of its attributes.
    for (const std::string& column : inferred_.key) {
      add_attribute(*table_.find_column(dialect_, column), true);
    }
    for (const CatalogColumn& column : table_.columns) {
      if (!detail::has_name(dialect_, inferred_.key, column.name)) {
        add_attribute(column, false);
      }
    }
    std::ranges::for_each(table_.indices, [this](const CatalogIndex& index) { add_index(index); });
    std::ranges::for_each(table_.checks, [this](const auto& check) { add_check(check); });
    describe_root();
    return std::move(inferred_);
  }

 private:
  void note(const std::string& part, const std::string& text) {
    schema_.notes.push_back(fmt::format("{}{}{} {}", to_text(table_.name), part.empty() ? "" : ".", part, text));
  }

  void name_class() {
    inferred_.table = &table_;
    inferred_.mapped_table = mapped_spelling(dialect_, table_.name);
    if (earlier_ == nullptr) {
      inferred_.name = schema_.type_names.claim(upper_camel(table_.name.name, "Table"));
      return;
    }
    inferred_.name = earlier_->name;
    for (const Attribute& attribute : earlier_->attributes) {
      inferred_.members.claim(attribute.name);
    }
  }

  const Attribute& type_of(const CatalogColumn& column) const {
    return types_[static_cast<std::size_t>(&column - table_.columns.data())];
  }

  std::string why_unmappable(const CatalogColumn& column) const {
    const auto first = std::ranges::find_if(
        table_.columns, [&](const CatalogColumn& other) { return absl::EqualsIgnoreCase(other.name, column.name); });
    if (&*first != &column) {
      return fmt::format("its name differs from {} only in case", first->name);
    }
    return can_be_spelt(column.name) ? "" : "a mapping cannot spell its name";
  }

  // A declared index has its columns copied into the change log.
  std::string why_undeclarable(const CatalogIndex& index, bool as_key) const {
    if (!index.method.empty()) {
      return fmt::format("it is a {} index, and only B-trees and hashes are declared", index.method);
    }
    if (!index.valid || !index.predicate.empty()) {
      return index.valid ? "it is partial" : "it is not valid";
    }
    for (const CatalogIndex::Part& part : index.parts) {
      const CatalogColumn* column = part.column.empty() ? nullptr : table_.find_column(dialect_, part.column);
      if (column == nullptr || !why_unmappable(*column).empty()) {
        return column == nullptr ? "it is on an expression" : "one of its columns is left out";
      }
      const detail::FormTraits& form = detail::traits_of(type_of(*column).form);
      if (form.is_document || column->computed_on_read || (!form.is_logged_as_held && !as_key)) {
        return fmt::format("no cache could tell changes apart by {}", column->name);
      }
    }
    return {};
  }

  const CatalogIndex* find_key() const {
    const CatalogIndex* key = nullptr;
    for (const CatalogIndex& index : table_.indices) {
      const auto not_null = [&](const std::string& column) { return table_.find_column(dialect_, column)->not_null; };
      if (index.unique && why_undeclarable(index, true).empty() &&
          (index.primary || (key == nullptr && std::ranges::all_of(index.columns(), not_null)))) {
        key = &index;
      }
    }
    return key;
  }

  // SQLite compares a foreign key by its target's.
  std::string collation_of(const CatalogColumn& column) const {
    for (const detail::CatalogForeignKey& key :
         dialect_ == Dialect::sqlite ? std::span(table_.foreign_keys) : std::span<const detail::CatalogForeignKey>()) {
      const auto target = std::ranges::find_if(schema_.tables, [&](const CatalogTable& other) {
        return detail::same_name(dialect_, other.name.name, key.target.name);
      });
      const auto place = static_cast<std::size_t>(
          std::ranges::find_if(
              key.columns, [&](const std::string& name) { return detail::same_name(dialect_, name, column.name); }) -
          key.columns.begin());
      if (target == schema_.tables.end() || place == key.columns.size()) {
        continue;
      }
      const auto primary = std::ranges::find_if(target->indices, &CatalogIndex::primary);
      const std::vector<std::string> referred =
          key.target_columns.empty() && primary != target->indices.end() ? primary->columns() : key.target_columns;
      const CatalogColumn* far = place < referred.size() ? target->find_column(dialect_, referred[place]) : nullptr;
      if (far != nullptr && far->collation != column.collation) {
        return far->collation.empty() ? "BINARY" : far->collation;
      }
    }
    return column.collation;
  }

  void add_attribute(const CatalogColumn& column, bool is_key) {
    if (const std::string reason = why_unmappable(column); !reason.empty()) {
      const bool required = column.not_null && !column.has_default && !column.computed;
      note(column.name, fmt::format("is left out{}: {}", required ? ", so no row can be inserted" : "", reason));
      return;
    }
    Attribute type = type_of(column);
    if (!schema_.options.native_types && (type.form == Form::uuid || type.form == Form::json)) {
      type.form = Form::plain;
    }
    const Attribute* known = earlier_ != nullptr ? attribute_of_column(*earlier_, dialect_, column.name) : nullptr;
    const std::string name =
        known != nullptr ? known->name : inferred_.members.claim(lower_camel(column.name, "Column"));
    inferred_.attribute_of[column.name] = {name, type.type};
    InferredElement element{.tag = "Attribute",
                            .attributes = {{"name", name},
                                           {"javaType", detail::type_name(type)},
                                           {"columnName", mapped_spelling(dialect_, column.name)}},
                            .identity = column.name};
    if (is_key || column.not_null) {
      element.add(is_key ? "primaryKey" : "nullable", is_key ? "true" : "false");
    }
    // A class has only one. SQLite numbers every INTEGER PRIMARY KEY, but only AUTOINCREMENT shows that this is wanted.
    if (column.identity && is_integer(type.type) &&
        (dialect_ == Dialect::postgres ||
         absl::StrContains(absl::AsciiStrToLower(table_.definition), "autoincrement")) &&
        !std::exchange(has_identity_, true)) {
      element.add("identity", "true");
    }
    add_type_options(element, type, column);
    add_enum(element, type, column);
    has_sql_ = add_column_sql(element, dialect_, type, column, collation_of(column)) || has_sql_;
    has_computed_key_ = has_computed_key_ || (is_key && column.computed);
    inferred_.attributes.push_back(std::move(element));
  }

  void add_enum(InferredElement& element, const Attribute& type, const CatalogColumn& column) {
    if (column.labels.empty()) {
      return;
    }
    if (!std::ranges::all_of(column.labels,
                             [](const std::string& label) { return label.empty() || can_be_spelt(label); })) {
      note(column.name, "does not list the values of its enum: a mapping cannot spell them all");
      return;
    }
    add_enumerators(element, column);
    if (schema_.options.native_types && type.form == Form::plain) {
      const std::string& sql_type = column.domain ? column.domain->type : column.declared;
      std::string& name = schema_.enum_names[sql_type];
      name =
          name.empty() ? schema_.type_names.claim(upper_camel(sql_type.substr(sql_type.rfind('.') + 1), "Enum")) : name;
      element.add("enumName", name);
    }
  }

  void add_index(const CatalogIndex& index) {
    if (index.columns() == inferred_.key && index.method.empty()) {
      return;
    }
    if (const std::string reason = why_undeclarable(index, false); !reason.empty()) {
      schema_.notes.push_back(
          fmt::format("the index {} on {} is not declared: {}", index.name, to_text(table_.name), reason));
      return;
    }
    std::vector<std::string> attributes;
    for (const std::string& column : index.columns()) {
      if (const std::string& name = inferred_.attribute_of.at(table_.find_column(dialect_, column)->name).first;
          std::ranges::count(attributes, name) == 0) {
        attributes.push_back(name);
      }
    }
    InferredElement& element = inferred_.indices.emplace_back(
        InferredElement{"Index",
                        {{"name", index_names_.claim(lower_camel("by " + absl::StrJoin(attributes, " "), ""))}},
                        absl::StrJoin(attributes, ", "),
                        absl::StrJoin(index.columns(), ", ") + (index.unique ? " unique" : "")});
    if (index.unique) {
      element.add("unique", "true");
    }
  }

  void add_check(const detail::CatalogCheckConstraint& check) {
    if (check.condition.empty()) {
      schema_.notes.push_back(
          fmt::format("the check {} on {} is left out: it is not valid for all rows, or needs a function of the schema",
                      check.name, to_text(table_.name)));
      return;
    }
    InferredElement& element = inferred_.checks.emplace_back(InferredElement{
        .tag = "Check", .body = check.condition, .identity = check.name.empty() ? check.condition : check.name});
    if (can_be_spelt(check.name)) {
      element.add("name", check.name);
    }
    has_sql_ = true;
  }

  void describe_root() {
    InferredElement& root = inferred_.root;
    root.add("objectType",
             table_.is_table() && !inferred_.key.empty() && !has_computed_key_ ? "transactional" : "read-only");
    if (inferred_.key.empty()) {
      root.add("keyless", "true");
    }
    if (table_.kind == TableKind::view) {
      add_base_tables();
    } else if (!table_.is_table()) {
      note("", fmt::format("is read-only and not cached: {}",
                           table_.kind == TableKind::foreign ? "its rows are kept outside the database"
                                                             : "it is a materialized view, which fires no triggers"));
    } else if (inferred_.key.empty() || has_computed_key_) {
      note("", fmt::format("is read-only: {}",
                           has_computed_key_ ? "its key is computed"
                                             : "no unique index on columns that cannot be null tells its rows apart"));
    }
    if (has_sql_) {
      root.add("sqlFor", dialect_ == Dialect::postgres ? "postgres" : "sqlite");
    }
  }

  void add_base_tables() {
    const std::vector<TableName> read = detail::tables_read_by(schema_.connection, table_);
    std::vector<std::string> names;
    for (const CatalogTable& base : read_catalog(schema_.connection, read, detail::CatalogDetail::without_waiting)) {
      if (!base.is_table() || !can_be_spelt(base.name.name) || to_text(base.name).find(',') != std::string::npos) {
        note("", fmt::format("is a view that is not cached: the writes to {} cannot be followed", to_text(base.name)));
        return;
      }
      const bool is_beside = table_.name.schema.empty() && base.qualified.schema == table_.qualified.schema;
      names.push_back(mapped_spelling(dialect_, is_beside ? TableName{"", base.name.name} : base.name));
    }
    if (names.empty() || detail::changes_by_itself(schema_.connection, table_)) {
      note("", "is a view that is not cached: its rows may change without a write to a table, as with the time");
    } else {
      inferred_.root.add("baseTables", absl::StrJoin(names, ", "));
    }
  }

  Schema& schema_;
  Dialect dialect_;
  const CatalogTable& table_;
  const Class* earlier_;
  std::vector<Attribute> types_;  // one for each column
  InferredClass inferred_;
  UniqueNames index_names_;
  bool has_identity_ = false;
  bool has_sql_ = false;
  bool has_computed_key_ = false;
};

}  // namespace

const Class* class_of_table(const Model& model, Dialect dialect, const TableName& table) {
  const auto found = std::ranges::find_if(model.classes(), [&](const Class& mapped) {
    const TableName own = detail::stored_table(dialect, "", mapped.table);
    return !mapped.table.empty() && (own.schema.empty() || own.schema == table.schema) &&
           detail::same_name(dialect, own.name, table.name);
  });
  return found != model.classes().end() ? &*found : nullptr;
}

const Attribute* attribute_of_column(const Class& mapped, Dialect dialect, const std::string& column) {
  const auto found = std::ranges::find_if(mapped.attributes, [&](const Attribute& attribute) {
    return detail::same_name(dialect, detail::stored_name(dialect, attribute.column), column);
  });
  return found != mapped.attributes.end() ? &*found : nullptr;
}

Inference infer_classes(Connection& connection, std::span<const CatalogTable> tables, const InferenceOptions& options) {
  Inference inference;
  Schema schema{connection, tables, options, inference.notes};
  schema.type_names.claim(class_list_name);
  for (const Class& mapped : options.earlier != nullptr ? options.earlier->classes() : std::span<const Class>()) {
    schema.type_names.claim(mapped.name);
  }
  for (const CatalogTable& table : tables) {
    if (auto inferred = ClassInferrer(schema, table).infer()) {
      inference.classes.push_back(std::move(*inferred));
    }
  }
  if (connection.dialect() == Dialect::sqlite) {
    connection.query({"SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'virtual' ORDER BY name"},
                     [&](const ResultRow& row) {
                       inference.notes.push_back(to_text(row.get(0)) +
                                                 " is left out: it is a virtual table, which only its module can read");
                     });
  }
  infer_relationships(connection.dialect(), inference);
  return inference;
}

}  // namespace attune::cli
