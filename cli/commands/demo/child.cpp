#include "cli/commands/demo/child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <iterator>
#include <system_error>
#include <utility>

#include "attune/error.hpp"

namespace attune::cli {
namespace {

constexpr int patience_in_milliseconds = 60'000;

int checked_call(int result, const char* what) {
  if (result < 0) {
    throw std::system_error(errno, std::generic_category(), what);
  }
  return result;
}

// Runs between fork and exec, so it allocates nothing.
[[noreturn]] void become(char* const* arguments, int socket, const char* error_file) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
  dup2(socket, STDIN_FILENO);
  dup2(socket, STDOUT_FILENO);
  dup2(open(error_file, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, S_IRUSR | S_IWUSR), STDERR_FILENO);
  execv(arguments[0], arguments);
  _exit(127);
}

}  // namespace

Child::Child(std::vector<std::string> command, std::string error_file)
    : name_(command.front()), error_file_(std::move(error_file)) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& word : command) {
    arguments.push_back(word.data());
  }
  arguments.push_back(nullptr);
  std::array<int, 2> ends{};
  checked_call(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), "cannot make a socket pair");
  id_ = checked_call(fork(), "cannot start a process");
  if (id_ == 0) {
    become(arguments.data(), ends[1], error_file_.c_str());
  }
  close(ends[1]);
  socket_ = ends[0];
}

Child::~Child() {
  close(socket_);
  if (id_ != 0) {
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }
}

std::string Child::ask(const std::string& line) {
  const std::string request = line + "\n";
  if (send(socket_, request.data(), request.size(), MSG_NOSIGNAL) < 0) {
    fail("has ended");
  }
  return read_line();
}

std::string Child::read_line() {
  while (unread_.find('\n') == std::string::npos) {
    if (!read_more()) {
      fail("has ended");
    }
  }
  std::string answer = unread_.substr(0, unread_.find('\n'));
  unread_.erase(0, answer.size() + 1);
  return answer;
}

void Child::finish() {
  shutdown(socket_, SHUT_WR);
  while (read_more()) {
  }
  int status = 0;
  checked_call(waitpid(std::exchange(id_, 0), &status, 0), "cannot wait for a process");
  if (status != 0) {
    fail("has failed");
  }
}

bool Child::read_more() {
  pollfd readable{.fd = socket_, .events = POLLIN};
  if (poll(&readable, 1, patience_in_milliseconds) == 0) {
    fail("does not answer");
  }
  std::array<char, 4096> buffer{};
  const ssize_t size = read(socket_, buffer.data(), buffer.size());
  if (size > 0) {
    unread_.append(buffer.data(), static_cast<std::size_t>(size));
  }
  return size > 0;
}

void Child::fail(const std::string& how) const {
  std::ifstream errors(error_file_);
  throw Error(fmt::format("{} {}\n{}", name_, how, std::string(std::istreambuf_iterator<char>(errors), {})));
}

int unused_port() {
  const int probe = checked_call(socket(AF_INET, SOCK_STREAM, 0), "cannot make a socket");
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  const bool bound = bind(probe, generic, size) == 0 && getsockname(probe, generic, &size) == 0;
  close(probe);
  checked_call(bound ? 0 : -1, "cannot find a free port");
  return ntohs(address.sin_port);
}

}  // namespace attune::cli
