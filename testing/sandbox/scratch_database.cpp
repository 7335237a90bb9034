#include "testing/sandbox/scratch_database.hpp"

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <random>

#include "attune/error.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

void run_script(const std::string& url, const std::string& script, bool create = true) {
  connect(url, {.timeout = std::chrono::minutes(1), .create = create})->execute_script(script);
}

std::string server_from_environment() {
  const char* url = std::getenv("ATTUNE_TEST_POSTGRES");  // NOLINT(concurrency-mt-unsafe)
  if (url == nullptr || *url == '\0') {
    throw Invalid("a sandbox on PostgreSQL needs a server: set SandboxOptions::postgres or ATTUNE_TEST_POSTGRES");
  }
  return url;
}

}  // namespace

ScratchDatabase::ScratchDatabase(Dialect dialect, const std::string& server, const std::string& original) {
  std::random_device random;
  name_ = "attune_sandbox_" + std::to_string(random()) + "_" + std::to_string(random());
  if (dialect == Dialect::sqlite) {
    folder_ = std::filesystem::absolute(std::filesystem::temp_directory_path()) / name_;
    std::filesystem::create_directory(folder_);
    std::filesystem::permissions(folder_, std::filesystem::perms::owner_all);
    url_ = "sqlite:" + (folder_ / "sandbox.db").string();
    try {
      if (!original.empty()) {
        run_script("sqlite:" + original, "VACUUM INTO " + quote_text((folder_ / "sandbox.db").string()), false);
      }
    } catch (const Error&) {
      std::filesystem::remove_all(folder_);
      throw;
    }
    return;
  }
  server_ = server.empty() ? server_from_environment() : server;
  // To libpq, a dbname among the parameters outranks the one in the path.
  url_ = server_ + (server_.find('?') == std::string::npos ? "?" : "&") + "dbname=" + name_;
  run_script(server_, "CREATE DATABASE " + name_ + (original.empty() ? "" : " TEMPLATE " + quote_name(original)));
}

ScratchDatabase::~ScratchDatabase() {
  try {
    if (server_.empty()) {
      std::filesystem::remove_all(folder_);
    } else {
      run_script(server_, "DROP DATABASE " + name_ + " WITH (FORCE)");
    }
  } catch (const std::exception& error) {
    std::cerr << "the sandbox " << name_ << " is left behind: " << error.what() << '\n';
  }
}

void ScratchDatabase::run_file(const std::filesystem::path& path) const {
  std::ifstream file(path, std::ios::binary);
  if (!file || std::filesystem::is_directory(path)) {
    throw Invalid("cannot read the schema file " + path.string());
  }
  std::string script;
  for (std::string line; std::getline(file, line);) {
    const bool is_for_psql = line.starts_with("\\restrict ") || line.starts_with("\\unrestrict ");  // from pg_dump
    script += is_for_psql ? "\n" : line + "\n";
  }
  try {
    run(script);
  } catch (const Invalid& error) {
    throw Invalid(path.string() + ": " + error.what());
  }
}

void ScratchDatabase::run(const std::string& script) const { run_script(url_, script); }

}  // namespace attune::detail
