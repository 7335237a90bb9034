// What load and dump share.
#pragma once

#include <unistd.h>

#include <chrono>
#include <iostream>
#include <string>
#include <vector>

#include "attune/data_files.hpp"

namespace attune::cli {

inline std::vector<std::string> data_format_names() { return {"text", "csv", "jsonl"}; }

inline DataFormat data_format_named(const std::string& name) {
  if (name == "csv") {
    return DataFormat::csv;
  }
  return name == "jsonl" ? DataFormat::json_lines : DataFormat::text;
}

// One line on standard error that is rewritten in place, and only on a terminal.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void show(const std::string& text) {
    constexpr std::chrono::milliseconds pause(100);
    const auto now = std::chrono::steady_clock::now();
    if (on_terminal_ && (!shown_ || now - last_shown_ >= pause)) {
      std::cerr << "\r" + text + erase_rest;
      shown_ = true;
      last_shown_ = now;
    }
  }

  void clear() {
    if (shown_) {
      std::cerr << '\r' << erase_rest;
      shown_ = false;
    }
  }

 private:
  static constexpr const char* erase_rest = "\x1b[K";

  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  bool shown_ = false;
  std::chrono::steady_clock::time_point last_shown_;
};

}  // namespace attune::cli
