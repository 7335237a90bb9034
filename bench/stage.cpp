#include "bench/stage.hpp"

#include <fmt/core.h>
#include <unistd.h>

namespace attune::bench {

Stage::~Stage() {
  try {
    for (const std::string& name : created_) {
      cluster()->run(fmt::format("DROP DATABASE {} WITH (FORCE)", name));
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "A database was left behind: %s\n", error.what());
  }
}

const World& Stage::on_postgres(World world) {
  world.url = fmt::format("{}/bench_{}_{}", cluster_, getpid(), worlds_.size());
  return worlds_.emplace_back(std::move(world));
}

const World& Stage::on_sqlite(World world) {
  world.url = fmt::format("sqlite:{}/{}.db", folder_.path().string(), worlds_.size());
  return worlds_.emplace_back(std::move(world));
}

void Stage::build() {
  for (const World& world : worlds_) {
    if (!world.on_sqlite()) {
      cluster()->run("CREATE DATABASE " + database_name(world));
      created_.push_back(database_name(world));
    }
    world.fill();
  }
}

const World& Stage::copy_of(const World& on_postgres) {
  const World& copy = worlds_.emplace_back(World{.url = on_postgres.url + "_copy"});
  cluster()->run(fmt::format("CREATE DATABASE {} TEMPLATE {}", database_name(copy), database_name(on_postgres)));
  created_.push_back(database_name(copy));
  cluster()->run("CHECKPOINT");
  return copy;
}

std::string database_name(const World& on_postgres) { return on_postgres.url.substr(on_postgres.url.rfind('/') + 1); }

}  // namespace attune::bench
