// Reads values as people and programs spell them in one file. One thread uses it at a time.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "attune/data_files.hpp"

namespace attune::detail {

// Each function throws Invalid for text that is no such value, or that could be two.
class ValueSpelling {
 public:
  // `kind` is the same for warnings that one mention covers.
  using Warn = std::function<void(std::string_view kind, const std::string& message)>;

  struct Moment {
    Timestamp time;
    bool has_zone = false;  // if so the time is in UTC, and if not it is as written
  };

  ValueSpelling(DataFormat format, const LoadOptions& options, Warn warn)
      : format_(format), options_(options), warn_(std::move(warn)), decimal_mark_(options.decimal_mark) {}

  // In CSV with another separator than the comma, 1.234 may be a thousand and more.
  void doubt_decimal_points() { points_in_doubt_ = true; }

  static bool boolean(std::string_view text);
  Value number(Type type, std::string_view text);
  Date date(std::string_view text);
  TimeOfDay time(std::string_view text);
  Moment moment(std::string_view text);

 private:
  class Scanner;

  std::string plain_number(Type type, std::string_view text);
  char decimal_mark_of(Type type, std::string_view text);
  Date scan_date(Scanner& in);
  Date in_either_order(Scanner& in, int first, int second, int year);
  std::chrono::microseconds scan_time(Scanner& in, bool iso);
  std::chrono::microseconds scan_fraction(Scanner& in, bool iso);

  DataFormat format_;
  const LoadOptions& options_;
  Warn warn_;
  LoadOptions::DecimalMark decimal_mark_;  // also set by the first number that shows it
  bool points_in_doubt_ = false;
  LoadOptions::DateOrder order_seen_ = LoadOptions::DateOrder::unknown;
};

}  // namespace attune::detail
