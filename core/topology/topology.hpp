// Where each class of a model is stored. It connects only to follow moves, once it has been told how. Threads may share
// it.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "attune/model.hpp"
#include "attune/settings.hpp"
#include "core/threads/mutex.hpp"
#include "core/threads/task_pool.hpp"
#include "core/topology/placement.hpp"
#include "core/topology/routes.hpp"
#include "core/topology/shape_cache.hpp"

namespace attune::detail {

struct DatabaseContents {
  std::shared_ptr<ConnectionSource> database;
  std::vector<const Placement*> placements;  // abstract classes and subclasses included
};

class Topology {
 public:
  Topology(std::shared_ptr<const Model> model, Settings settings);
  ~Topology();

  const Model& model() const { return *model_; }
  const Settings& settings() const { return settings_; }
  bool is_routed(const Class& mapped) const { return settings_.classes[mapped.index].router != nullptr; }
  const Zone& runtime_zone() const { return *runtime_zone_; }

  // Placements last as long as the topology. Throws Invalid for an unrouted class, and a missing or unknown source.
  const Placement& place(const Class& mapped, const ValueView& source);
  std::vector<const Placement*> placements(const Class& mapped);  // one for each shard known now
  // Another class in the same shard, and one that the planner has placed in that database. Neither routes again.
  const Placement& beside(const Placement& near, const Class& mapped);
  const Placement& in_schema(const Placement& near, const Class& mapped, const std::string& schema);
  bool share_shards(const Class& one, const Class& other) const;  // each source is in the same one for both

  enum class Moves { ignored, followed };  // as far as the databases answer
  std::vector<DatabaseContents> databases(Moves moves = Moves::ignored);
  Databases known_databases();  // with the spares, and without that of pure objects
  Routes& routes() { return routes_; }
  TaskPool& helpers() { return helpers_; }  // for asking many databases at once
  const Placement& placed(const Class& mapped, Route route, Value source);
  Route given_route(const Class& mapped, const Value& source);  // the router's
  ShapeCache& shapes() { return shapes_; }                      // what is in it points at placements
  // It grows whenever the same selection may need other SQL.
  std::uint64_t version_of_facts() const { return version_of_facts_.load(); }
  void note_new_facts() { ++version_of_facts_; }

  // The value of a Java expression, or Invalid with the line to add to the runtime file. A timestamp is the wall-clock
  // time as written.
  Value constant(std::string_view java, Type type) const;
  std::optional<std::string_view> find_constant(std::string_view java) const;

 private:
  using Place = std::tuple<std::size_t, const ConnectionSource*, std::string>;  // class, database, schema

  std::vector<const Placement*> find_placements(const Class& mapped, Moves moves);

  std::shared_ptr<const Model> model_;
  Settings settings_;
  std::unique_ptr<const Zone> runtime_zone_;
  std::vector<std::atomic<const Placement*>> unsourced_;  // by class, once known
  Mutex mutex_;
  std::map<Place, std::unique_ptr<Placement>> placements_ ABSL_GUARDED_BY(mutex_);
  ShapeCache shapes_;
  std::atomic<std::uint64_t> version_of_facts_{0};
  Routes routes_;
  TaskPool helpers_{16, 16};
};

// In its attribute's type, and for a UUID in its one spelling.
Value typed_source(const Class& mapped, const ValueView& source);

// Adds the class and the source to an Unavailable.
void naming_source(const Class& mapped, const Value& source, FunctionRef<void()> ask);

std::string missing_constant(std::string_view java, Type type);  // what to tell the user

}  // namespace attune::detail
