#include "core/drivers/sqlite/prepared.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "attune/error.hpp"

namespace attune::detail {
namespace {

sqlite3_stmt* compile_first(SqliteHandle& handle, std::string_view& sql) {
  if (sql.find('\0') != std::string_view::npos) {
    throw Invalid("SQL cannot contain a NUL character");
  }
  sqlite3_stmt* statement = nullptr;
  const char* rest = nullptr;
  handle.restart_statement_clock();
  const int code = sqlite3_prepare_v3(handle.get(), sql.data(), static_cast<int>(sql.size()), SQLITE_PREPARE_PERSISTENT,
                                      &statement, &rest);
  if (code != SQLITE_OK) {
    handle.fail(code);
  }
  sql.remove_prefix(static_cast<std::size_t>(rest - sql.data()));
  return statement;
}

std::size_t position_of_parameter(const char* name) {
  const std::string_view text = name == nullptr ? "?" : name;
  std::size_t number = 0;
  const char* end = text.data() + text.size();
  if (text.front() != '$' || std::from_chars(text.data() + 1, end, number).ptr != end || number == 0) {
    throw Invalid(fmt::format("parameters are written $1, $2 and so on, not {}", text));
  }
  return number - 1;
}

// "INSERT INTO t", "UPDATE t" or "DELETE FROM t": enough to name the table, and none of the values.
std::string_view statement_head(std::string_view sql) {
  for (const std::string_view end : {" (", " SET ", " WHERE ", " VALUES", " set ", " where ", " values"}) {
    sql = sql.substr(0, sql.find(end));
  }
  return sql;
}

}  // namespace

SqlitePrepared::SqlitePrepared(SqliteHandle& handle, std::string_view& sql)
    : handle_(handle), statement_(compile_first(handle, sql)), row_(statement_.get()) {
  rolls_back_ = !empty() && starts_with_word(sqlite3_sql(statement_.get()), "ROLLBACK");
  changes_schema_ = !empty() && writes() &&
                    std::ranges::none_of(std::array{"INSERT", "UPDATE", "DELETE", "BEGIN"}, [&](const char* word) {
                      return starts_with_word(sqlite3_sql(statement_.get()), word);
                    });
  for (int index = 1; index <= sqlite3_bind_parameter_count(statement_.get()); ++index) {
    positions_.push_back(position_of_parameter(sqlite3_bind_parameter_name(statement_.get(), index)));
  }
}

void SqlitePrepared::bind_each(std::size_t given, FunctionRef<int(int index, std::size_t position)> bind_one) {
  int index = 0;
  for (const std::size_t position : positions_) {
    if (position >= given) {
      throw Invalid(fmt::format("the statement uses ${}, but was given {} parameters", position + 1, given));
    }
    if (const int code = bind_one(++index, position); code != SQLITE_OK) {
      handle_.fail(code);
    }
  }
}

void SqlitePrepared::bind(std::span<const Parameter> parameters) {
  bind_each(parameters.size(), [&](int index, std::size_t position) {
    const auto* array = std::get_if<ValueArray>(&parameters[position]);
    return array != nullptr ? bind_array(statement_.get(), index, *array)
                            : bind_value(statement_.get(), index, std::get<Value>(parameters[position]));
  });
}

void SqlitePrepared::bind(std::span<const Value> values) {
  bind_each(values.size(),
            [&](int index, std::size_t position) { return bind_value(statement_.get(), index, values[position]); });
}

void SqlitePrepared::bind(RowFeed& feed, std::span<const Value> others) {
  bind_each(1 + others.size(), [&](int index, std::size_t position) {
    return position == 0 ? feed.bind_to(statement_.get(), index)
                         : bind_value(statement_.get(), index, others[position - 1]);
  });
}

const ResultRow* SqlitePrepared::step() {
  if (empty()) {
    return nullptr;
  }
  const int code = handle_.step(statement_.get());
  if (code != SQLITE_ROW && code != SQLITE_DONE) {
    handle_.fail(code, statement_head(sqlite3_sql(statement_.get())));
  }
  return code == SQLITE_ROW ? &row_ : nullptr;
}

void SqlitePrepared::reset() noexcept {
  if (!empty()) {
    sqlite3_reset(statement_.get());
    sqlite3_clear_bindings(statement_.get());
  }
}

}  // namespace attune::detail
