#include "bench/apps/messages.hpp"

#include <iterator>
#include <sstream>

namespace attune::bench::apps {

std::string as_line(const Message& message) {
  std::string line = " ";  // never empty, as a sign of life is
  for (const std::int64_t number : message) {
    line += std::to_string(number) + ' ';
  }
  return line + '\n';
}

Message message_in(const std::string& line) {
  std::istringstream numbers(line);
  return {std::istream_iterator<std::int64_t>(numbers), std::istream_iterator<std::int64_t>()};
}

Message as_message(std::span<const Commit> commits) {
  Message message;
  for (const Commit& commit : commits) {
    message.insert(message.end(), {commit.version.subject, commit.version.number, commit.returned_at, commit.process});
  }
  return message;
}

std::vector<Commit> commits_in(std::span<const std::int64_t> numbers) {
  std::vector<Commit> commits;
  for (; numbers.size() >= 4; numbers = numbers.subspan(4)) {
    commits.push_back({.version = {static_cast<int>(numbers[0]), static_cast<int>(numbers[1])},
                       .returned_at = numbers[2],
                       .process = static_cast<int>(numbers[3])});
  }
  return commits;
}

}  // namespace attune::bench::apps
