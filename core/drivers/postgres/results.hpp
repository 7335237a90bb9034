// libpq's results: their rows, which arrive in binary, and their errors.
#pragma once

#include <libpq-fe.h>

#include <memory>
#include <span>
#include <string_view>

#include "core/drivers/cells.hpp"

namespace attune::detail {

struct ClearResult {
  void operator()(PGresult* result) const { PQclear(result); }
};
using PgResult = std::unique_ptr<PGresult, ClearResult>;

class PgRow final : public ConvertingRow {
 public:
  const PgRow& at(const PGresult* result, int row) {
    result_ = result;
    row_ = row;
    return *this;
  }
  // From now on it shows whatever `cells` hold, with the names and types of `described`. A null has no data.
  void with_cells(const PGresult* described, std::span<const std::string_view> cells) {
    result_ = described;
    cells_ = cells;
  }

  std::size_t size() const override { return static_cast<std::size_t>(PQnfields(result_)); }
  std::string_view name(std::size_t column) const override;
  ValueView get(std::size_t column, Type type) const override { return as_type(column, read(column, type), type); }
  ValueView get(std::size_t column) const override { return read(column, Type::decimal); }

 private:
  ValueView read(std::size_t column, Type numeric_as) const;
  std::int64_t read_interval(std::size_t column, std::string_view bytes) const;
  ValueView read_as_text(std::size_t column, Oid type, std::string_view bytes) const;

  const PGresult* result_ = nullptr;
  int row_ = 0;
  std::span<const std::string_view> cells_;
};

void for_each_row(const PGresult* result, FunctionRef<void(const ResultRow&)> visit);
bool is_failure(const PGresult* result);
std::string_view error_field(const PGresult* result, int field);
std::string error_text(const PGresult* result);
[[noreturn]] void throw_error(const PGresult* result, const std::string& database);

}  // namespace attune::detail
