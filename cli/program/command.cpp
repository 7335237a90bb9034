#include "cli/program/command.hpp"

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include <cstdio>
#include <iostream>

#include "attune/error.hpp"

namespace attune::cli {

Argument& Argument::required() {
  option_->required();
  return *this;
}

Argument& Argument::one_of(const std::vector<std::string>& choices) {
  option_->check(CLI::IsMember(choices));
  return *this;
}

Argument& Argument::shown_as(const std::string& placeholder) {
  option_->type_name(placeholder);
  return *this;
}

Command Command::subcommand(const std::string& name, const std::string& summary, const std::string& example) {
  app_.require_subcommand(1);
  return {*app_.add_subcommand(name, summary)->footer("Example:\n  " + example), chosen_};
}

Argument Command::option(const std::string& name, std::string& target, const std::string& help) {
  return Argument(app_.add_option(name, target, help)->capture_default_str());
}

Argument Command::option(const std::string& name, std::optional<std::string>& target, const std::string& help) {
  return Argument(
      app_.add_option_function<std::string>(name, [&target](const std::string& text) { target = text; }, help));
}

Argument Command::option(const std::string& name, std::vector<std::string>& target, const std::string& help) {
  return Argument(app_.add_option(name, target, help));
}

Argument Command::option(const std::string& name, std::int64_t& target, const std::string& help) {
  return Argument(app_.add_option(name, target, help)->capture_default_str());
}

void Command::flag(const std::string& name, bool& target, const std::string& help) {
  app_.add_flag(name, target, help);
}

void Command::run(std::function<Exit()> action) {
  app_.callback([&chosen = chosen_, action = std::move(action)] { chosen = action; });
}

namespace {

Exit report(const std::string& program, const std::exception& error, Exit status) {
  fmt::print(stderr, "{}: {}\n", program, error.what());
  return status;
}

Exit run_chosen(const std::string& program, const std::function<Exit()>& chosen) {
  try {
    const Exit status = chosen();
    if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw Error("cannot write to standard output");
    }
    return status;
  } catch (const BadFile& error) {
    fmt::print(stderr, "{}\n", error.what());
    return Exit::unusable;
  } catch (const Unavailable& error) {
    return report(program, error, Exit::unusable);
  } catch (const BadUsage& error) {
    return report(program, error, Exit::unusable);
  } catch (const std::exception& error) {
    return report(program, error, Exit::failed);
  }
}

}  // namespace

int run_program(const std::string& name, const std::string& summary, const std::function<void(Command&)>& declare,
                int argc, char** argv) {
  CLI::App app(summary, name);
  app.set_version_flag("--version", name + " " ATTUNE_VERSION);
  std::function<Exit()> chosen;
  Command root(app, chosen);
  declare(root);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return static_cast<int>(app.exit(error) == 0 ? Exit::success : Exit::unusable);
  }
  return static_cast<int>(run_chosen(name, chosen));
}

}  // namespace attune::cli
