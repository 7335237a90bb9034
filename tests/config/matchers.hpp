// Matchers for lists of problems.
#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

namespace attune::test {

struct Expected {
  std::string place;  // "file:line"
  std::string cause;  // a part of the message
};

inline ::testing::Matcher<const std::vector<std::string>&> are_problems(const std::vector<Expected>& expected) {
  std::vector<::testing::Matcher<const std::string&>> each;
  each.reserve(expected.size());
  for (const Expected& one : expected) {
    each.emplace_back(::testing::AllOf(::testing::StartsWith(one.place), ::testing::HasSubstr(one.cause)));
  }
  return ::testing::ElementsAreArray(each);
}

inline ::testing::Matcher<const std::vector<std::string>&> is_problem(const std::string& place,
                                                                      const std::string& cause) {
  return are_problems({{place, cause}});
}

using Strings = std::vector<std::string>;

}  // namespace attune::test
