// The databases of one part. They are made only if a benchmark is to run, and removed with the stage.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "bench/world.hpp"
#include "tests/support/files.hpp"

namespace attune::bench {

class Stage {
 public:
  Stage(std::string cluster, int rows) : cluster_(std::move(cluster)), rows_(rows) {}
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  ~Stage();

  int rows() const { return rows_; }
  std::unique_ptr<RawDatabase> cluster() const { return open_raw_postgres(cluster_ + "/postgres"); }

  // These give the world its URL.
  const World& on_postgres(World world);
  const World& on_sqlite(World world);

  void build();

  Stage another() const { return {cluster_, rows_}; }  // for databases that are to go sooner
  const World& copy_of(const World& on_postgres);      // made at once; nothing may be connected to the original

 private:
  std::string cluster_;
  int rows_;
  test::TempFolder folder_;
  std::deque<World> worlds_;
  std::vector<std::string> created_;
};

std::string database_name(const World& on_postgres);

}  // namespace attune::bench
