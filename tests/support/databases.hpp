// Real, empty databases. PostgreSQL ones live in the cluster that ATTUNE_TEST_POSTGRES names: a URL without a
// database, which scripts/test sets. Without it, their tests fail.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "tests/support/files.hpp"

namespace attune::test {

class TestDatabase {
 public:
  explicit TestDatabase(Dialect dialect, const std::string& creation = {});  // the options of CREATE DATABASE
  TestDatabase(const TestDatabase&) = delete;
  TestDatabase& operator=(const TestDatabase&) = delete;
  ~TestDatabase();

  const std::string& url() const { return url_; }
  void sql(const std::string& script) const;                      // as an outside writer
  std::vector<std::string> rows(const std::string& query) const;  // each as "1|text|null"

 private:
  TempFolder folder_;
  std::string postgres_name_;
  std::string url_;
};

int postgres_version();  // the major one

// class Things : public OnBothDatabases {};  ATTUNE_ON_BOTH_DATABASES(Things);  TEST_P(Things, ...)
class OnBothDatabases : public ::testing::TestWithParam<Dialect> {};

std::string dialect_label(const ::testing::TestParamInfo<Dialect>& info);

}  // namespace attune::test

#define ATTUNE_ON_BOTH_DATABASES(suite)                                                                          \
  INSTANTIATE_TEST_SUITE_P(On, suite, ::testing::Values(::attune::Dialect::sqlite, ::attune::Dialect::postgres), \
                           ::attune::test::dialect_label)
