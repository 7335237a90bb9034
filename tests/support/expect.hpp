// Waiting for conditions, and checking errors.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <functional>
#include <ostream>

#include "attune/error.hpp"
#include "attune/value.hpp"

namespace attune {

void PrintTo(const Value& value, std::ostream* out);
void PrintTo(const Decimal& value, std::ostream* out);

}  // namespace attune

namespace attune::test {

// False if the condition is still unmet at a limit that only a broken program reaches.
[[nodiscard]] bool eventually(const std::function<bool()>& condition,
                              std::chrono::seconds limit = std::chrono::seconds(60));

// The message of the Kind that `action` throws. Fails the test if it throws nothing.
template <class Kind>
std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Kind& error) {
    return error.what();
  }
  ADD_FAILURE() << "nothing was thrown";
  return {};
}

Timestamp at(std::string_view text);

}  // namespace attune::test
