// A temporary folder with the demo's model and runtime file. It goes away with this object.
#pragma once

#include <csignal>
#include <filesystem>
#include <string>

namespace attune::cli {

// While it exists, the signals that would end the process wait, so that an interrupted demo cleans up too.
class DemoFolder {
 public:
  DemoFolder();
  DemoFolder(const DemoFolder&) = delete;
  DemoFolder& operator=(const DemoFolder&) = delete;
  ~DemoFolder();

  void write_project(int server_port) const;
  std::string file(const std::string& name) const { return (path_ / name).string(); }
  std::string runtime_file() const { return file("runtime.xml"); }
  std::string database_url() const { return "sqlite:" + file("bank.db"); }

 private:
  std::filesystem::path path_;
  sigset_t earlier_mask_{};
};

}  // namespace attune::cli
