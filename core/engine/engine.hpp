// The inside of a Database. Threads may share it.
#pragma once

#include "core/query/reader.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

class Engine {
 public:
  Topology& topology();
  const Model& model() const;
  const Settings& settings() const;
  Reader& cached_reader();
  void count_database_read();
  // State that lives as long as the Database, for parts that the engine need not know: one T, made on first use.
  template <class T>
  T& part();
};

}  // namespace attune::detail
