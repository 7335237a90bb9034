// Short forms for tests that write. Values are text such as "id=1, name=Ada, note=null".
#pragma once

#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "attune/database.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {

using Lines = std::vector<std::string>;
using ::testing::AllOf;
using ::testing::HasSubstr;

// An attribute whose column has its name.
inline std::string column(const std::string& name, const std::string& type, const std::string& more = {}) {
  return "<Attribute name='" + name + "' javaType='" + type + "' columnName='" + name + "' " + more + "/>";
}

inline std::string id_column(const std::string& more = {}) { return column("id", "int", "primaryKey='true' " + more); }

inline std::string business_axis(const std::string& more = "toIsInclusive='false'") {
  return std::string("<AsOfAttribute name='business' fromColumnName='from_z' toColumnName='thru_z' infinityDate='") +
         infinity_date + "' " + more + "/>";
}

inline std::string processing_axis(const std::string& more = "toIsInclusive='false'") {
  return std::string(
             "<AsOfAttribute name='processing' fromColumnName='in_z' toColumnName='out_z' isProcessingDate='true' "
             "infinityDate='") +
         infinity_date + "' defaultIfNotSpecified='" + infinity_date + "' " + more + "/>";
}

inline std::string dependents(const std::string& name, const std::string& target, const std::string& attribute,
                              const std::string& more = {}) {
  return "<Relationship name='" + name + "' relatedObject='" + target +
         "' cardinality='one-to-many' relatedIsDependent='true' " + more + ">" + target + "." + attribute +
         " = this.id</Relationship>";
}

inline std::vector<NewValue> new_values(const Class& mapped, const std::string& text) {
  std::vector<NewValue> values;
  for (const auto part : absl::StrSplit(text, ", ", absl::SkipEmpty())) {
    const std::string pair(part);
    const Attribute& attribute = mapped.attribute(pair.substr(0, pair.find('=')));
    const std::string value = pair.substr(pair.find('=') + 1);
    values.push_back({&attribute, value == "null" ? Value() : parse_value(attribute.type, value)});
  }
  return values;
}

inline void change(Record& record, const std::string& text) {
  for (const NewValue& value : new_values(*record.mapped, text)) {
    record.values[value.attribute->index] = value.value;
  }
}

inline Record record_of(const Session& session, const std::string& name, const std::string& text,
                        const std::string& relationship = {}, std::vector<Record> children = {}) {
  const Class& mapped = session.model().named(name);
  Record record{.mapped = &mapped, .values = std::vector<Value>(mapped.attributes.size())};
  change(record, text);
  if (!relationship.empty()) {
    record.dependents.push_back({&mapped.relationship(relationship), std::move(children)});
  }
  return record;
}

inline std::array<ValueView, 1> key_of(std::int64_t id) { return {ValueView(id)}; }

inline RowEditor insert(Transaction& tx, const std::string& name, const std::string& text, const AsOf& dates = {}) {
  return tx.insert_record(record_of(tx, name, text), dates);
}
inline RowEditor edit(Transaction& tx, const std::string& name, std::int64_t id, const AsOf& dates = {}) {
  return tx.edit_row(tx.model().named(name), key_of(id), dates);
}
inline void set(Transaction& tx, const std::string& name, std::int64_t id, const std::string& text,
                const AsOf& dates = {}) {
  edit(tx, name, id, dates).set_all(new_values(tx.model().named(name), text));
}
inline void add(Transaction& tx, const std::string& name, std::int64_t id, const std::string& text,
                const AsOf& dates = {}) {
  edit(tx, name, id, dates).increment_all(new_values(tx.model().named(name), text));
}
inline void erase(Transaction& tx, const std::string& name, std::int64_t id) {
  tx.remove_row(tx.model().named(name), key_of(id));
}
inline void terminate(Transaction& tx, const std::string& name, std::int64_t id, const AsOf& dates = {}) {
  tx.terminate_row(tx.model().named(name), key_of(id), dates);
}
inline Row find(Session& session, const std::string& name, std::int64_t id, AsOf dates = {}) {
  return session.find_row(session.model().named(name), key_of(id), dates);
}

inline std::string text_of(const Session& session, const Row& row, const std::string& attribute) {
  return row ? to_text(row.get(session.model().class_of(row).attribute(attribute).field)) : "no row";
}

// The attributes, named with spaces between them, of each row that is found, sorted as text.
inline Lines listed(Session& session, const std::string& name, const std::string& attributes,
                    const std::string& filter = {}) {
  Lines lines = show(session.model(), rows_where(session, name, filter).list, absl::StrSplit(attributes, ' '));
  std::ranges::sort(lines);
  return lines;
}

inline std::uint64_t reads_of(const Database& database) { return database.stats().database_reads; }

}  // namespace attune::test
