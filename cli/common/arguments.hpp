// Arguments that the library reads. What it refuses of them is bad usage, not a command that failed.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "attune/connection.hpp"
#include "attune/error.hpp"
#include "attune/model.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {

template <class Read>
decltype(auto) from_arguments(const Read& read) {
  try {
    return read();
  } catch (const Invalid& error) {
    throw BadUsage(error.what());
  }
}

inline Dialect dialect_of_argument(const std::string& url) {
  return from_arguments([&] { return dialect_of(url); });
}

inline const Class& class_of_argument(const Model& model, const std::string& name) {
  return *from_arguments([&] { return &model.named(name); });
}

inline std::optional<std::size_t> row_count(const std::string& option, const std::optional<std::string>& text) {
  constexpr std::size_t most_digits = 18;
  if (text &&
      (text->empty() || text->size() > most_digits || text->find_first_not_of("0123456789") != std::string::npos)) {
    throw BadUsage(option + " takes a number of rows, from 0 up");
  }
  return text ? std::optional<std::size_t>(std::stoull(*text)) : std::nullopt;
}

}  // namespace attune::cli
