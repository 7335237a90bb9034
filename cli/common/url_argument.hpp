// A database named on the command line.
#pragma once

#include <string>

#include "attune/connection.hpp"
#include "attune/error.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {

inline Dialect dialect_of_argument(const std::string& url) {
  try {
    return dialect_of(url);
  } catch (const Invalid& error) {
    throw BadUsage(error.what());
  }
}

}  // namespace attune::cli
