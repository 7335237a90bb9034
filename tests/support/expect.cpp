#include "tests/support/expect.hpp"

#include <thread>

namespace attune {

void PrintTo(const Value& value, std::ostream* out) { *out << to_text(value); }
void PrintTo(const Decimal& value, std::ostream* out) { *out << value.to_string(); }

}  // namespace attune

namespace attune::test {

bool eventually(const std::function<bool()>& condition, std::chrono::seconds limit) {
  const auto deadline = std::chrono::steady_clock::now() + limit;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) {
      return false;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

Timestamp at(std::string_view text) { return parse_value(Type::timestamp, text).get<Timestamp>(); }

}  // namespace attune::test
