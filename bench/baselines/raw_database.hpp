// One connection through a database's own C library, and the work that Attune is held against on it.
#pragma once

#include <benchmark/benchmark.h>

#include <memory>
#include <string>
#include <vector>

#include "measured_model.hpp"

namespace attune::bench {

inline constexpr int fetched_customers = 10'000;

class RawDatabase {
 public:
  virtual ~RawDatabase() = default;

  virtual void run(const std::string& sql) = 0;
  virtual double number(const std::string& query) = 0;  // its first value
  // Each step gives $1 the next argument, and takes every column of every row.
  virtual void time_query(benchmark::State& state, const std::string& sql, const std::vector<int>& arguments) = 0;

  // A table is "account" or "plain_account". Each step takes the next key.
  virtual void time_reading_all(benchmark::State& state) = 0;
  virtual void time_selects(benchmark::State& state, const std::vector<int>& keys) = 0;
  virtual void time_two_queries(benchmark::State& state) = 0;
  virtual void time_inserting(benchmark::State& state, const std::vector<measured::AccountData>& accounts) = 0;
  virtual void time_transactions(benchmark::State& state, const std::string& table, const std::vector<int>& keys) = 0;
  virtual void time_updates(benchmark::State& state, const std::string& table, const std::vector<int>& keys) = 0;
};

std::unique_ptr<RawDatabase> open_raw_postgres(const std::string& url);
std::unique_ptr<RawDatabase> open_raw_sqlite(const std::string& path);

// Like PostgreSQL's `fsync=off`, for every connection that this process opens from now on, Attune's included.
void turn_off_sqlite_syncing();

}  // namespace attune::bench
