#include "config/runtime/move_units.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "attune/shard_router.hpp"
#include "core/drivers/drivers.hpp"
#include "core/shards/move_records.hpp"
#include "core/shards/spare_connection.hpp"

namespace attune::detail {
namespace {

bool is_same_place(const Route& one, const Route& other) {
  return one.database == other.database && one.schema == other.schema;
}

class UnitFinder {
 public:
  UnitFinder(Topology& topology, const MoveRequest& request)
      : topology_(topology), request_(request), destination_(named_database()) {
    for (const Class& mapped : topology.model().classes()) {
      if (mapped.source && !mapped.pure && router_of(mapped) != nullptr) {
        sharded_.push_back(&mapped);
      }
    }
  }

  std::vector<MoveUnit> find() {
    std::vector<MoveUnit> units;
    for (const Class* mapped : sharded_) {
      const auto has_it = [&](const MoveUnit& unit) { return std::ranges::count(unit.classes, mapped) != 0; };
      if (const std::optional<Value> source = source_for(*mapped); source && std::ranges::none_of(units, has_it)) {
        units.push_back(unit_of(*mapped, *source));
      }
    }
    if (units.empty()) {
      throw Invalid(request_.source
                        ? fmt::format("no sharded class has a shard for the source '{:.80}'", *request_.source)
                        : fmt::format("no sharded class has a bucket {}; they are counted from 0", request_.bucket));
    }
    std::erase_if(units,
                  [this](MoveUnit& unit) { return unit.from.database == destination_ && !turn_into_last_move(unit); });
    return units;
  }

 private:
  ShardRouter* router_of(const Class& mapped) const {
    return dynamic_cast<ShardRouter*>(topology_.settings().classes[mapped.index].router.get());
  }

  std::shared_ptr<ConnectionSource> named_database() const {
    const std::string key = database_key(without_password(request_.to));
    for (const auto& database : topology_.known_databases()) {
      if (database_key(database->name()) == key) {
        return database;
      }
    }
    throw Invalid(fmt::format("the runtime file does not name {}; add a <Spare> for it, in the file of every process",
                              without_password(request_.to)));
  }

  // For a bucket, any source that goes there.
  std::optional<Value> source_for(const Class& mapped) const {
    ShardRouter& router = *router_of(mapped);
    const Type type = mapped.attributes[*mapped.source].type;
    try {
      if (request_.source) {
        Value source = typed_source(mapped, parse_value(type, *request_.source));
        router.route(source);
        return source;
      }
    } catch (const Invalid&) {
      return std::nullopt;
    }
    for (const Value& source :
         request_.bucket < router.buckets().size() ? router.sources(type) : std::vector<Value>()) {
      if (is_same_place(router.route(source), router.buckets()[request_.bucket])) {
        return source;
      }
    }
    return std::nullopt;
  }

  std::vector<const Class*> classes_at(const Route& route) const {
    std::vector<const Class*> classes;
    std::ranges::copy_if(sharded_, std::back_inserter(classes), [&](const Class* mapped) {
      return std::ranges::any_of(topology_.placements(*mapped),
                                 [&](const Placement* each) { return is_same_place(each->route(), route); });
    });
    return classes;
  }

  MoveUnit unit_of(const Class& mapped, const Value& source) const {
    ShardRouter& router = *router_of(mapped);
    const Route given = router.route(source);
    const Route of_tables = topology_.routes().resolve(given, std::nullopt);
    MoveUnit unit{.from = of_tables, .classes = classes_at(of_tables), .routed_by = source};
    const bool has_own_tables = !router.is_shared(given) && (!request_.source || router.has_own_entry(source));
    const auto unstored = std::ranges::find_if_not(unit.classes, &Class::stores_source);
    if (request_.source && unstored == unit.classes.end()) {
      unit.source = to_text(source);
      unit.from = topology_.routes().resolve(given, unit.source);
      unit.classes = classes_at(unit.from);
      std::erase_if(unit.classes, [&](const Class* each) { return !each->stores_source(); });
    } else if (!has_own_tables) {
      throw Invalid(
          request_.source
              ? fmt::format("the source shares the tables of {} with others, and no column tells its rows from theirs",
                            (*unstored)->name)
              : "the bucket shares its tables with another shard; move its sources one by one");
    }
    unit.to = {destination_, unit.source ? schema_for_source(mapped, unit.from) : unit.from.schema,
               unit.from.time_zone};
    if (!unit.source && unit.from.database != destination_ && !classes_at(unit.to).empty()) {
      throw Invalid(fmt::format("another shard has {} in {}",
                                unit.to.schema.empty() ? "the default schema" : "the schema " + unit.to.schema,
                                destination_->name()));
    }
    return unit;
  }

  // It joins the class's tables at the destination, and best those in a schema of the same name.
  std::string schema_for_source(const Class& mapped, const Route& from) const {
    const Route* found = nullptr;
    for (const Placement* placement : topology_.placements(mapped)) {
      if (placement->route().database == destination_ &&
          (found == nullptr || placement->route().schema == from.schema)) {
        found = &placement->route();
      }
    }
    if (found != nullptr && found->time_zone != from.time_zone) {
      throw Invalid("the two shards have different values of timeZone, and a move converts nothing");
    }
    return found != nullptr ? found->schema : from.schema;
  }

  bool turn_into_last_move(MoveUnit& unit) const {
    const MoveBook book = read_move_book(*own_connection(*destination_));
    const MoveRecord* arrival = book.latest(unit.from.schema, unit.source);
    const auto origin = arrival != nullptr && arrival->state != MoveState::leaving
                            ? topology_.routes().peer_of(*arrival, *destination_)
                            : nullptr;
    if (origin) {
      unit.to = std::exchange(unit.from, {origin, arrival->peer_schema, unit.from.time_zone});
    }
    return origin != nullptr;
  }

  Topology& topology_;
  const MoveRequest& request_;
  std::shared_ptr<ConnectionSource> destination_;
  std::vector<const Class*> sharded_;
};

}  // namespace

std::vector<MoveUnit> move_units(Topology& topology, const MoveRequest& request) {
  return UnitFinder(topology, request).find();
}

}  // namespace attune::detail
