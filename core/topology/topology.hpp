// Where each class of a model is stored. It routes, but never connects. Threads may share it.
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
#include "core/topology/placement.hpp"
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
  std::vector<DatabaseContents> databases();
  ShapeCache& shapes() { return shapes_; }  // what is in it points at placements
  // It grows whenever the same selection may need other SQL.
  std::uint64_t version_of_facts() const { return version_of_facts_.load(); }
  void note_new_facts() { ++version_of_facts_; }

  // The value of a Java expression, or Invalid with the line to add to the runtime file. A timestamp is the wall-clock
  // time as written.
  Value constant(std::string_view java, Type type) const;
  std::optional<std::string_view> find_constant(std::string_view java) const;

 private:
  using Place = std::tuple<std::size_t, const ConnectionSource*, std::string>;  // class, database, schema

  std::shared_ptr<const Model> model_;
  Settings settings_;
  std::unique_ptr<const Zone> runtime_zone_;
  std::vector<std::atomic<const Placement*>> unsourced_;  // by class, once known
  Mutex mutex_;
  std::map<Place, std::unique_ptr<Placement>> placements_ ABSL_GUARDED_BY(mutex_);
  ShapeCache shapes_;
  std::atomic<std::uint64_t> version_of_facts_{0};
};

std::string missing_constant(std::string_view java, Type type);  // what to tell the user

}  // namespace attune::detail
