// What an application benchmark consists of, and the ways in which it is run.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

#include "attune/attune.hpp"
#include "bench/baselines/raw_database.hpp"

namespace attune::bench::apps {

enum class Way { libpq, redis, partial, full };

inline bool uses_attune(Way way) { return way == Way::partial || way == Way::full; }

inline constexpr int process_count = 2;

// Sizes are given for the default of --rows, and shrink with it.
struct Scale {
  static constexpr int whole = 1'000'000;
  int rows = whole;

  int of(int size) const { return static_cast<int>(std::int64_t{size} * std::min(rows, whole) / whole); }
};

// What one of the application's processes is given.
struct Assignment {
  Way way = Way::libpq;
  int process = 0;
  Scale scale;
  std::string url;
  std::string server;  // Redis's port, or attune-notifyd's address
};

// Statements sent for the application, without those that begin or end a transaction.
using StatementCount = std::atomic<std::uint64_t>;

struct Application {
  const char* name;
  const char* class_list;
  std::shared_ptr<const Model> (*model)();
  void (*add_rows)(RawDatabase&, Scale);
  void (*work)(const Assignment&);  // as one of its processes
  int measured_requests;            // by each process
  double times_libpq;               // the targets
  double times_redis;
};

}  // namespace attune::bench::apps
