// The processes of an application, as the benchmark that starts them sees them.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "bench/apps/application.hpp"
#include "bench/apps/messages.hpp"
#include "tests/support/process.hpp"

namespace attune::bench::apps {

class Crew {
 public:
  Crew(const Application& application, const Assignment& assignment);

  std::vector<Message> ask_all(Order order, const Message& arguments = {});  // they work at the same time
  Message ask_first(Order order, const Message& arguments);

 private:
  std::deque<test::Process> workers_;
};

// From the arguments that a crew gives a worker, the first of which is the application's name.
Assignment assignment_in(const std::vector<std::string>& arguments);

}  // namespace attune::bench::apps
