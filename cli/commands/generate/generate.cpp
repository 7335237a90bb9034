#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <memory>
#include <optional>

#include "cli/commands/generate/generated_files.hpp"
#include "cli/commands/generate/identifiers.hpp"
#include "cli/common/project.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {
namespace {

namespace fs = std::filesystem;

struct GenerateArguments {
  std::vector<std::string> class_lists;
  std::string out;
  std::string name;
  std::string only_space;
  std::string depfile;
  std::string depfile_target;
};

std::optional<std::string> present_text(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!fs::is_regular_file(path) || !file) {
    return std::nullopt;
  }
  return std::string(std::istreambuf_iterator<char>(file), {});
}

// Goes by way of another file, so that an interrupted run leaves no half of one.
bool write_if_changed(const fs::path& path, const std::string& text) {
  if (present_text(path) == text) {
    return false;
  }
  fs::path partial = path;
  partial += ".partial";
  std::error_code error;
  fs::create_directories(fs::absolute(path).parent_path(), error);
  if (!error) {
    std::ofstream file(partial, std::ios::binary);
    file << text;
    file.close();
    error = file ? std::error_code() : std::error_code(errno, std::generic_category());
  }
  if (!error) {
    fs::rename(partial, path, error);
  }
  if (error) {
    throw BadFile({{{path.string()}, "cannot be written: " + error.message()}});
  }
  return true;
}

void refuse_to_overwrite(const fs::path& path) {
  if (const auto text = present_text(path); text && !text->empty() && !text->starts_with(generated_banner)) {
    throw BadFile({{{path.string()}, "was not generated, and would be overwritten; choose another --out or --name"}});
  }
}

void remove_stale_headers(const fs::path& out, const std::string& name, const std::map<fs::path, std::string>& files) {
  for (const fs::path& path : std::vector<fs::path>(fs::directory_iterator(out / name), {})) {
    if (!files.contains(name / path.filename()) && present_text(path).value_or("").starts_with(generated_banner)) {
      fs::remove(path);
    }
  }
}

// "model/BankClassList.xml" gives "bank".
std::string name_from_class_list(const fs::path& class_list) {
  std::string name = snake_case(class_list.stem().string());
  constexpr std::string_view ending = "_class_list";
  return name.ends_with(ending) ? name.substr(0, name.size() - ending.size()) : name;
}

std::string depfile_word(const fs::path& path) {
  std::string word;
  for (const char letter : fs::absolute(path).lexically_normal().string()) {
    if (letter == ' ' || letter == '#' || letter == '$') {
      word += letter == '$' ? '$' : '\\';
    }
    word += letter;
  }
  return word;
}

std::string depfile_text(const fs::path& target, const ModelFiles& model) {
  std::string text = depfile_word(target) + ":";
  for (const fs::path& input : model.read) {
    text += " \\\n  " + depfile_word(input);
  }
  return text + "\n";
}

Exit generate_code(const GenerateArguments& arguments) {
  if (!std::ranges::all_of(arguments.name, [](char c) { return absl::ascii_isalnum(c) || c == '_' || c == '-'; })) {
    throw BadUsage("--name may have only letters, digits, '_' and '-'");
  }
  const std::string name =
      arguments.name.empty() ? name_from_class_list(arguments.class_lists.front()) : arguments.name;
  const fs::path out = arguments.out;
  const ModelFiles model = read_class_lists(arguments.class_lists);
  const auto files = generated_files(model, name, arguments.only_space);

  for (const auto& [path, text] : files) {
    refuse_to_overwrite(out / path);
  }
  const auto written =
      std::ranges::count_if(files, [&](const auto& file) { return write_if_changed(out / file.first, file.second); });
  remove_stale_headers(out, name, files);
  if (!arguments.depfile.empty()) {
    const fs::path target =
        arguments.depfile_target.empty() ? out / (name + ".cpp") : fs::path(arguments.depfile_target);
    write_if_changed(arguments.depfile, depfile_text(target, model));
  }
  fmt::print(stderr, "{}: {} classes; wrote {} of {} files\n", (out / (name + ".hpp")).string(),
             model.model->classes().size(), written, files.size());
  return Exit::success;
}

}  // namespace

void declare_generate(Command& program) {
  auto arguments = std::make_shared<GenerateArguments>();
  Command command = program.subcommand("generate", "Writes C++ classes for a model",
                                       "attune generate --model model/BankClassList.xml --out generated");
  command.option("--model", arguments->class_lists, "The class lists").required().shown_as("LIST");
  command.option("--out", arguments->out, "The folder to write to").required().shown_as("DIR");
  command.option("--name", arguments->name, "Writes NAME.hpp, NAME.cpp and NAME/; by default after the first list")
      .shown_as("NAME");
  command.option("--namespace", arguments->only_space, "One namespace for all classes, in place of their packages")
      .shown_as("NAME");
  command.option("--depfile", arguments->depfile, "Also writes a make rule that lists the files read").shown_as("FILE");
  command.option("--depfile-target", arguments->depfile_target, "That rule's target; by default NAME.cpp")
      .shown_as("FILE");
  command.run([arguments] { return generate_code(*arguments); });
}

}  // namespace attune::cli
