// A program that the demo runs and talks to, line by line. It ends with this object, or with this process.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace attune::cli {

class Child {
 public:
  // What it writes to standard error goes to `error_file`.
  Child(std::vector<std::string> command, std::string error_file);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  pid_t id() const { return id_; }
  // These throw an Error, with what the program reported, if it has failed or stays silent for a minute.
  std::string ask(const std::string& line);
  std::string read_line();
  void finish();

 private:
  bool read_more();
  [[noreturn]] void fail(const std::string& how) const;

  std::string name_;
  std::string error_file_;
  pid_t id_ = 0;
  int socket_ = -1;
  std::string unread_;
};

// A loopback port that nothing listens on just now.
int unused_port();

}  // namespace attune::cli
