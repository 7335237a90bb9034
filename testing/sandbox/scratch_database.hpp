// An empty database that is dropped with this object.
#pragma once

#include <filesystem>
#include <string>

#include "attune/connection.hpp"

namespace attune::detail {

class ScratchDatabase {
 public:
  // `server` is the URL of any database on the PostgreSQL server. If it is empty, the environment gives it.
  ScratchDatabase(Dialect dialect, const std::string& server, const std::string& original = {});
  ScratchDatabase(const ScratchDatabase&) = delete;
  ScratchDatabase& operator=(const ScratchDatabase&) = delete;
  ~ScratchDatabase();

  const std::string& url() const { return url_; }
  void run_file(const std::filesystem::path& path) const;
  void run(const std::string& script) const;

 private:
  std::filesystem::path folder_;
  std::string server_;
  std::string name_;
  std::string url_;
};

}  // namespace attune::detail
