#include "attune/error.hpp"

namespace attune {
namespace {

std::string one_to_a_line(const std::vector<Problem>& problems) {
  std::string text;
  for (const Problem& problem : problems) {
    text += text.empty() ? "" : "\n";
    text += to_text(problem);
  }
  return text;
}

}  // namespace

void Error::note_class(const std::string& name) {
  if (details_.class_name.empty()) {
    details_.class_name = name;
  }
}

std::string to_text(const Location& location) {
  return location.line == 0 ? location.file : location.file + ":" + std::to_string(location.line);
}

std::string to_text(const Problem& problem) {
  return problem.location.file.empty() ? problem.message : to_text(problem.location) + ": " + problem.message;
}

BadFile::BadFile(std::vector<Problem> problems) : Invalid(one_to_a_line(problems)), problems_(std::move(problems)) {}

}  // namespace attune
