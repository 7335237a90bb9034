// The inside of a Database. Threads may share it.
#pragma once

#include <memory>
#include <typeindex>

#include "attune/function_ref.hpp"
#include "attune/monitoring.hpp"
#include "core/query/reader.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

class CacheDirectory;
class CachedReader;
class DirectSelector;

class Engine {
 public:
  Engine(std::shared_ptr<const Model> model, Settings settings);
  ~Engine();

  Topology& topology() { return topology_; }
  const Model& model() const { return topology_.model(); }
  const Settings& settings() const { return topology_.settings(); }
  CacheDirectory& directory() const { return *directory_; }
  CachedReader& caches() const;
  DirectSelector& direct() const;
  Reader& cached_reader() const;
  void count_database_read() const;

  // True unless a write to the placement's tables is known to fire no trigger and no cascade.
  bool writes_spread(const Placement& placement) const;
  void forget(const Placement& placement, const Row& row) const;  // drops what is cached about the row's key
  Subscription subscribe(const Class* mapped, ChangeListener listener) const;

  // State that lives as long as the Database, for parts that the engine need not know: one T, made on first use.
  template <class T>
  T& part() {
    return *static_cast<T*>(
        find_part(typeid(T), [this]() -> std::shared_ptr<void> { return std::make_shared<T>(*this); }));
  }

 private:
  class Workings;

  void* find_part(std::type_index type, FunctionRef<std::shared_ptr<void>()> make);

  Topology topology_;
  std::unique_ptr<Workings> workings_;
  CacheDirectory* directory_;
};

}  // namespace attune::detail
