#include "bench/apps/crew.hpp"

#include <algorithm>
#include <stdexcept>

namespace attune::bench::apps {
namespace {

void send_order(const test::Process& worker, Order order, Message arguments) {
  arguments.insert(arguments.begin(), static_cast<std::int64_t>(order));
  worker.write(as_line(arguments));
}

// An empty line only says that the worker is still busy.
Message await_reply(test::Process& worker) {
  while (const auto line = worker.read_line()) {
    if (!line->empty()) {
      return message_in(*line);
    }
  }
  throw std::runtime_error("a process of the application ended: " + worker.errors());
}

}  // namespace

Crew::Crew(const Application& application, const Assignment& assignment) {
  for (int process = 0; process < process_count; ++process) {
    workers_.emplace_back(std::vector<std::string>{
        test::program("attune-bench"), "--work-for", application.name, std::to_string(static_cast<int>(assignment.way)),
        std::to_string(process), std::to_string(assignment.scale.rows), assignment.url, assignment.server});
  }
}

Assignment assignment_in(const std::vector<std::string>& arguments) {
  return {.way = static_cast<Way>(std::stoi(arguments.at(1))),
          .process = std::stoi(arguments.at(2)),
          .scale = {std::stoi(arguments.at(3))},
          .url = arguments.at(4),
          .server = arguments.at(5)};
}

std::vector<Message> Crew::ask_all(Order order, const Message& arguments) {
  for (const test::Process& worker : workers_) {
    send_order(worker, order, arguments);
  }
  std::vector<Message> replies(workers_.size());
  std::ranges::transform(workers_, replies.begin(), await_reply);
  return replies;
}

Message Crew::ask_first(Order order, const Message& arguments) {
  send_order(workers_.front(), order, arguments);
  return await_reply(workers_.front());
}

}  // namespace attune::bench::apps
