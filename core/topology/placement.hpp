// One class in one schema of one database, and how its values are kept in columns there. Threads may share it.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "attune/connection_source.hpp"
#include "attune/model.hpp"
#include "attune/settings.hpp"
#include "core/topology/known_columns.hpp"

namespace attune::detail {

class ClassCache;
class Topology;
class Zone;
struct RowSource;

class Placement {
 public:
  Placement(Topology& topology, const Class& mapped, Route route, Value source);
  ~Placement();

  Topology& topology() const { return topology_; }
  const Model& model() const;
  const Class& mapped() const { return mapped_; }
  const ClassOptions& options() const;
  const Route& route() const { return route_; }
  ConnectionSource& database() const { return *route_.database; }
  Dialect dialect() const { return dialect_; }
  // Rows are loaded with this source. Where several sources share the table, `with_source` gives them another.
  // It is null for a class that stores its source.
  const Value& source() const { return source_; }

  // `owner` is a MappedTable's: this class or one of its hierarchy.
  TableName table(const Class& owner) const;
  std::string column(const Attribute& attribute) const;  // as stored, not quoted
  const RowSource& row_source() const;                   // made once, by the SQL writer

  std::atomic<ClassCache*>& cache() const { return cache_; }  // null until the engine has opened it
  KnownColumns& known_columns() const { return known_columns_; }
  ColumnKind kind_of(const Attribute& attribute) const { return known_columns_.of(attribute).kind; }
  bool holds_uuids(const Attribute& attribute) const {
    return attribute.form == Form::uuid || (attribute.type == Type::string && kind_of(attribute) == ColumnKind::uuid);
  }

  // Between instants and the column's wall clock, and between infinity and null. A wall-clock time that occurs
  // twice is the earlier instant, and one that is skipped takes the offset from before the change. A UUID gets
  // its one spelling.
  Value to_column(const Attribute& attribute, const ValueView& value) const;
  // Also trims and drops digits of a second as the mapping says, and sets `fidelity` to adjusted if that loses
  // anything.
  ValueView from_column(const Attribute& attribute, const ValueView& stored, Row::Fidelity& fidelity) const;
  Timestamp to_wall_clock(const Attribute& attribute, Timestamp instant) const;
  bool holds_utc(const Attribute& attribute) const;

  // These throw Invalid, with the line to add to the runtime file, if a constant is missing.
  Timestamp infinity(const Axis& axis) const;
  std::optional<Timestamp> default_date(const Axis& axis) const;

 private:
  struct AxisDates {
    std::optional<Timestamp> infinity;
    std::optional<Timestamp> default_date;
  };

  const Zone& zone_of(const Attribute& attribute) const;
  const Axis* axis_ending_at(const Attribute& attribute) const;
  const AxisDates& dates_of(const Axis& axis) const;

  Topology& topology_;
  const Class& mapped_;
  Route route_;
  Dialect dialect_;
  Value source_;
  std::unique_ptr<const Zone> database_zone_;
  std::vector<AxisDates> axis_dates_;
  mutable KnownColumns known_columns_{*this};
  mutable std::atomic<ClassCache*> cache_{nullptr};
  mutable std::mutex row_source_mutex_;
  mutable std::shared_ptr<const RowSource> row_source_;
};

Row with_source(const Model& model, const Row& row, const ValueView& source);

}  // namespace attune::detail
