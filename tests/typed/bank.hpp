// The model and data of the typed tests, in a sandbox.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

#include "attune/attune.hpp"
#include "attune/testing.hpp"
#include "bank_model.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {

using namespace bank;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Ids = std::vector<int>;

inline const std::string bank_folder = ATTUNE_SOURCE "/tests/typed/model/";

inline Date january(unsigned day) { return std::chrono::year(2020) / 1 / std::chrono::day(day); }

inline testing::SandboxOptions bank_options(Dialect dialect = Dialect::sqlite, CacheType cache = CacheType::partial) {
  return {.data = {bank_folder + "bank.txt", {bank_folder + "trades.txt", "NYC"}},
          .sources = {"NYC", "LDN"},
          .dialect = dialect,
          .cache = cache};
}

// The last part of each key.
template <class Objects>
Ids keys_of(Objects&& objects) {
  Ids keys;
  for (const auto& object : objects) {
    const Class& mapped = bank::model()->class_of(object.row());
    keys.push_back(static_cast<int>(identity_of(mapped, object.row()).back().template get<std::int64_t>()));
  }
  return keys;
}

class Typed : public ::testing::TestWithParam<std::tuple<Dialect, CacheType>> {
 protected:
  template <class T>
  Ids found(const Condition<T>& condition) {
    Ids keys = keys_of(db.query<T>().where(condition).list());
    std::ranges::sort(keys);
    return keys;
  }
  static bool caches() { return std::get<CacheType>(GetParam()) != CacheType::none; }

  testing::Sandbox sandbox{bank::model(), bank_options(std::get<Dialect>(GetParam()), std::get<CacheType>(GetParam()))};
  Database& db = sandbox.database();
};

// For what does not depend on the database or the cache.
class TypedOnce : public ::testing::Test {
 protected:
  testing::Sandbox sandbox{bank::model(), bank_options()};
  Database& db = sandbox.database();
};

}  // namespace attune::test
