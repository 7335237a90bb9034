#include "tests/support/databases.hpp"

#include <cstdlib>
#include <random>

#include "attune/error.hpp"

namespace attune::test {
namespace {

std::string shared_cluster_url() {
  const char* url = std::getenv("ATTUNE_TEST_POSTGRES");  // NOLINT(concurrency-mt-unsafe)
  if (url == nullptr) {
    throw std::runtime_error("ATTUNE_TEST_POSTGRES is not set: run the tests with scripts/test");
  }
  return url;
}

const ConnectOptions patient{.timeout = std::chrono::seconds(60), .create = true};

}  // namespace

TestDatabase::TestDatabase(Dialect dialect, const std::string& creation) {
  if (dialect == Dialect::sqlite) {
    url_ = "sqlite:" + folder_.write("test.db", "").string();
    return;
  }
  std::random_device random;
  postgres_name_ = "test_" + std::to_string(random()) + std::to_string(random());
  connect(shared_cluster_url() + "/postgres", patient)
      ->execute_script("create database " + postgres_name_ + " " + creation);
  url_ = shared_cluster_url() + "/" + postgres_name_;
}

TestDatabase::~TestDatabase() {
  try {
    if (!postgres_name_.empty()) {
      connect(shared_cluster_url() + "/postgres", patient)
          ->execute_script("drop database " + postgres_name_ + " with (force)");
    }
  } catch (const std::exception& error) {
    ADD_FAILURE() << error.what();
  }
}

void TestDatabase::sql(const std::string& script) const { connect(url_, patient)->execute_script(script); }

std::vector<std::string> TestDatabase::rows(const std::string& query) const {
  std::vector<std::string> lines;
  connect(url_, patient)->query({query}, [&](const ResultRow& row) {
    std::string& line = lines.emplace_back();
    for (std::size_t column = 0; column < row.size(); ++column) {
      line += (column == 0 ? "" : "|") + to_text(row.get(column));
    }
  });
  return lines;
}

int postgres_version() {
  constexpr int per_major = 10'000;
  int number = 0;
  connect(shared_cluster_url() + "/postgres", patient)->query({"SHOW server_version_num"}, [&](const ResultRow& row) {
    number = std::stoi(to_text(row.get(0)));
  });
  return number / per_major;
}

std::string dialect_label(const ::testing::TestParamInfo<Dialect>& info) {
  return info.param == Dialect::sqlite ? "sqlite" : "postgres";
}

}  // namespace attune::test
