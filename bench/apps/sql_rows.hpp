// The rows of a result in PostgreSQL's binary form, straight from libpq or from the bytes that Redis keeps of them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bench/apps/answers.hpp"
#include "bench/baselines/raw_postgres.hpp"

namespace attune::bench::apps {

// The columns are text, booleans, or integers that are not negative.
class SqlRows {
 public:
  explicit SqlRows(RawPostgres::Result result);
  explicit SqlRows(std::string_view packed);  // which must outlive this

  std::string packed() const;

  std::size_t size() const { return cells_.size() / kinds_.size(); }
  std::string_view text(std::size_t row, std::size_t column) const { return cells_[row * kinds_.size() + column]; }
  int number(std::size_t row, std::size_t column) const;
  void show_all(Answers& answers) const;

 private:
  RawPostgres::Result result_{nullptr, PQclear};
  std::string kinds_;  // a letter for each column
  std::vector<std::string_view> cells_;
};

}  // namespace attune::bench::apps
