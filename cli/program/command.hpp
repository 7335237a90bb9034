// How a command declares its arguments. CLI11 does the parsing, in one file, because it is slow to compile.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace attune::cli {

enum class Exit { success = 0, failed = 1, unusable = 2 };

// For mistakes in the arguments that only the command itself can see.
class BadUsage : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Argument {
 public:
  explicit Argument(CLI::Option* option) : option_(option) {}
  Argument& required();
  Argument& one_of(const std::vector<std::string>& choices);
  Argument& shown_as(const std::string& placeholder);

 private:
  CLI::Option* option_;
};

// A name without dashes is positional. Targets have to outlive the parse: keep them in what `run` captures.
class Command {
 public:
  Command(CLI::App& app, std::function<Exit()>& chosen) : app_(app), chosen_(chosen) {}

  Command subcommand(const std::string& name, const std::string& summary, const std::string& example);
  Argument option(const std::string& name, std::string& target, const std::string& help);
  Argument option(const std::string& name, std::optional<std::string>& target, const std::string& help);
  Argument option(const std::string& name, std::vector<std::string>& target, const std::string& help);
  Argument option(const std::string& name, std::int64_t& target, const std::string& help);
  void flag(const std::string& name, bool& target, const std::string& help);
  void run(std::function<Exit()> action);

 private:
  CLI::App& app_;
  std::function<Exit()>& chosen_;
};

// Parses and runs. An exception becomes a message on standard error, and the status `unusable` for bad usage, BadFile
// and Unavailable, or else `failed`.
int run_program(const std::string& name, const std::string& summary, const std::function<void(Command&)>& declare,
                int argc, char** argv);

}  // namespace attune::cli
