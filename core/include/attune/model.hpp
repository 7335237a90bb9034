// The classes of an application and how they are stored. A Model never changes, so threads share it freely.
// Classes, attributes, axes and relationships refer to each other by their positions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "attune/error.hpp"
#include "attune/filter.hpp"
#include "attune/row.hpp"
#include "attune/value.hpp"

namespace attune {

// Whose wall clock a timestamp column holds.
enum class ColumnZone { runtime, utc, database };
enum class TimeRounding { none, ten_milliseconds, sybase };
enum class KeyStrategy { given, identity, sequence, simulated_sequence, max, uuid4, uuid7 };

struct KeyGeneration {
  KeyStrategy strategy = KeyStrategy::given;
  std::string sequence;  // the name of a native or simulated sequence
  bool per_source = false;
  std::int64_t batch_size = 10;
  std::int64_t initial_value = 1;
  std::int64_t increment = 1;
};

// What an attribute's values are beyond their Type. A duration is an int64 of microseconds, an enumeration is text or
// an integer, and the others are text: a UUID in lower case, and an array as JSON.
enum class Form { plain, uuid, enumeration, json, array, duration, sql_text };

struct Enumerator {
  std::string name;
  Value value;  // as it is stored
};

// What a mapping says of a column besides its values. The texts are SQL.
struct ColumnSql {
  std::string type;
  std::string collation;
  bool has_default = false;  // then an insert may leave it out
  std::string default_value;
  bool computed = false;  // then it is read and never written
  std::string computed_as;
};

struct Attribute {
  enum class Role { plain, source, from, to };

  std::string name;
  std::string column;  // as the mapping spells it; empty for a source attribute that is not stored
  Type type = Type::int32;
  Role role = Role::plain;
  bool key = false;
  bool mutable_key = false;
  bool nullable = true;  // of the column: a to-attribute whose infinity is stored as null is never null in a row
  bool read_only = false;
  bool trim = false;
  bool truncate = false;
  bool version = false;  // checked and advanced by each update
  bool in_place = false;
  bool whole_milliseconds = false;
  std::optional<std::size_t> max_length;  // in characters
  int precision = 0;                      // 0 for a decimal with any scale
  int scale = 0;
  ColumnZone zone = ColumnZone::runtime;
  TimeRounding time_rounding = TimeRounding::none;
  Value default_if_null;
  KeyGeneration generation;
  std::vector<std::string> embedded_path;  // {"berth", "depth", "metres"} for a member of an embedded value
  Location location;
  Form form = Form::plain;
  Type element = Type::string;          // of an array
  std::vector<Enumerator> enumerators;  // of an enumeration, or of the enum type of a column that is mapped as text
  std::string enum_name;
  std::string cpp_type;  // the application's own, which has a Converter
  std::string cpp_header;
  std::string stored_as;  // its spelling on SQLite
  ColumnSql sql;
  bool lazy = false;           // left out of the rows that are read and cached
  bool stored_source = false;  // a source in a column, which is a plain attribute and the first part of the key

  // Set by Model.
  std::size_t index = 0;
  Field field;
};

struct Axis {
  std::string name;
  std::size_t from = 0;  // attributes
  std::size_t to = 0;
  bool processing = false;
  bool to_inclusive = true;
  bool infinity_is_null = false;
  std::string infinity;      // a Java expression, without its brackets
  std::string default_date;  // likewise; empty if a query has to give the date
  Location location;
};

// One step of a relationship, to a link class or to the target.
struct Hop {
  std::size_t target = 0;
  std::vector<Join> joins;
  Filter filter;  // on the class that the hop reaches
};

struct RelationshipParameter {
  std::string name;
  Type type = Type::int32;
  bool is_set = false;
};

enum class Cardinality { one_to_one, one_to_many, many_to_one, many_to_many };

struct Relationship {
  std::string name;
  Cardinality cardinality = Cardinality::many_to_one;
  Filter owner_filter;    // an owner that fails it has nothing related
  std::vector<Hop> hops;  // at least one
  std::vector<Order> order;
  std::vector<RelationshipParameter> parameters;
  bool dependent = false;
  bool is_reverse = false;  // made from another class's reverseRelationshipName
  bool foreign_key = true;
  std::optional<std::size_t> position;  // the target's attribute that keeps a dependent's place in the list
  Location location;
  std::string on_delete;  // the action of its foreign key, as in "SET NULL"

  std::size_t target() const { return hops.back().target; }
  bool to_many() const { return cardinality == Cardinality::one_to_many || cardinality == Cardinality::many_to_many; }
};

struct Index {
  std::string name;
  std::vector<std::size_t> attributes;
  bool unique = false;
  Location location;
};

struct CheckConstraint {
  std::string name;
  std::string condition;  // SQL
  Location location;
};

struct EmbeddedValue {
  std::vector<std::string> path;  // of the value within its owner
  std::string type;
};

// How the subclasses of a class are stored.
enum class Inheritance {
  none,
  table_per_subclass,  // this class is abstract, and each subclass's table has its columns
  single_table,        // subclasses share this class's table, and a discriminator tells them apart
  table_per_class,     // each subclass's table has its own columns, the key and the as-of columns
};

// A subclass begins with its parent's attributes, axes and relationships, in the same positions.
struct Class {
  std::string package;
  std::string name;
  std::string table;  // as the mapping spells it; empty for an abstract class
  bool transactional = false;
  bool pure = false;  // kept in memory only
  bool drafts = false;
  bool foreign_keys = true;
  std::vector<Attribute> attributes;  // the source attribute and each axis's from and to among them
  std::vector<Axis> axes;
  std::vector<Relationship> relationships;
  std::vector<Index> indices;
  std::vector<EmbeddedValue> embedded_values;
  std::optional<std::size_t> parent;
  Inheritance inheritance = Inheritance::none;
  std::optional<std::size_t> discriminator;  // an attribute, in every class of a single-table hierarchy
  Value discriminator_value;
  Location location;
  bool keyless = false;                  // its rows may repeat, and all its attributes count as its key
  std::vector<std::string> base_tables;  // of a view, unless the settings name them
  std::vector<CheckConstraint> checks;
  std::string sql_for;      // "postgres" or "sqlite", if the SQL in its mapping is only for that
  Filter default_filter;    // which its rows have to meet to be found
  std::string cpp_methods;  // a class template of the application's own, which the generated class inherits
  std::string cpp_header;

  // Set by Model.
  std::size_t index = 0;
  std::optional<std::size_t> source;
  std::vector<std::size_t> key;       // without the as-of attributes, or a source that is not stored
  std::vector<std::size_t> identity;  // the source, if there is one, and then the rest of the key: what a look-up gives
  std::vector<std::size_t> watched;   // the key, and the attributes that relationships and indices use
  std::vector<std::size_t> children;
  std::uint32_t fixed_size = 0;
  bool has_lazy = false;  // or a subclass has

  std::string full_name() const { return package.empty() ? name : package + "." + name; }
  bool is_abstract() const { return inheritance == Inheritance::table_per_subclass; }
  bool is_dated() const { return !axes.empty(); }
  bool stores_source() const { return source && attributes[*source].stored_source; }
  std::optional<std::size_t> unstored_source() const { return stores_source() ? std::nullopt : source; }
  const Axis* business_axis() const;
  const Axis* processing_axis() const;

  const Attribute* find_attribute(std::string_view attribute_name) const;
  const Relationship* find_relationship(std::string_view relationship_name) const;
  // These throw Invalid for an unknown name, and suggest the nearest.
  const Attribute& attribute(std::string_view attribute_name) const;
  const Relationship& relationship(std::string_view relationship_name) const;
};

// A table that one class brings, and the attributes that are stored there.
struct MappedTable {
  const Class* owner = nullptr;  // the class whose `table` names it
  std::vector<const Attribute*> attributes;
};

class Model {
 public:
  Model() = default;
  explicit Model(std::vector<Class> classes);  // which must be consistent: the mapping reader checks that

  std::span<const Class> classes() const { return classes_; }
  const Class& operator[](std::size_t index) const { return classes_[index]; }
  const Class& class_of(const Row& row) const { return classes_[row.class_index()]; }

  // By bare or full name. `named` throws Invalid for an unknown one, and suggests the nearest.
  const Class* find(std::string_view name) const;
  const Class& named(std::string_view name) const;

  bool is_a(const Class& mapped, const Class& ancestor) const;
  std::vector<const Class*> with_descendants(const Class& mapped) const;  // parents before children
  // The tables that one object of exactly this class is written to, the root's first. None if it is abstract.
  std::vector<MappedTable> tables_of(const Class& mapped) const;

 private:
  std::vector<Class> classes_;
};

// The value as the attribute keeps it: converted, trimmed, rounded or cut as the mapping says.
// Throws Invalid, naming the class and the attribute, if it does not fit.
Value fit(const Class& mapped, const Attribute& attribute, const ValueView& value);

// True for what a row has in place of a lazy attribute's value. Session::value_of reads the value.
bool is_unread(const Attribute& attribute, const ValueView& value);

std::vector<Value> values_of(const Class& mapped, const Row& row);  // one for each attribute
std::vector<Value> identity_of(const Class& mapped, const Row& row);

// True where a row of the relationship's owner has a related row that meets `condition`.
Filter any_related(const Relationship& relationship, Filter condition);

namespace detail {

// One value for each attribute, of its type or null.
Row make_row(const Class& mapped, std::span<const ValueView> values, Row::Fidelity fidelity = Row::Fidelity::verbatim);
Row make_row(const Class& mapped, std::span<const Value> values);
Row only_row(const Model& model, const RowList& rows);  // or no row; throws Invalid if there are several
std::string describe_identity(const Class& mapped, std::span<const Value> identity);  // "Account(desk=NYC, id=7)"

}  // namespace detail
}  // namespace attune
