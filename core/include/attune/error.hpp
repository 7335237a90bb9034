// The exceptions that Attune throws, split by what the caller can do about them. No message holds a password.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace attune {

// Each is empty where it does not apply or is not known.
struct ErrorDetails {
  std::string sqlstate{};    // SQLite's errors get the code that PostgreSQL has for the same
  std::string constraint{};  // as the database calls it
  std::string class_name{};
};

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  Error(const std::string& message, ErrorDetails details) : runtime_error(message), details_(std::move(details)) {}

  const ErrorDetails& details() const { return details_; }
  void note_class(const std::string& name);  // unless it has one

 private:
  ErrorDetails details_;
};

// The object to edit does not exist.
class NotFound : public Error {
 public:
  using Error::Error;
};

// Someone else's data or transaction is in the way.
class Conflict : public Error {
 public:
  enum class Retry { useless, may_succeed };

  explicit Conflict(const std::string& message, Retry retry = Retry::useless, ErrorDetails details = {})
      : Error(message, std::move(details)), retry_(retry) {}
  bool retryable() const { return retry_ == Retry::may_succeed; }

 private:
  Retry retry_;
};

// The request is wrong, and will stay wrong.
class Invalid : public Error {
 public:
  using Error::Error;
};

// A database did not answer in time. Nothing was committed.
class Unavailable : public Error {
 public:
  using Error::Error;
};

// A commit may or may not have happened. It is never retried.
class InDoubt : public Error {
 public:
  using Error::Error;
};

struct Location {
  std::string file{};
  std::size_t line = 0;  // 0 stands for the whole file
};

struct Problem {
  Location location{};
  std::string message{};
};

std::string to_text(const Location& location);  // "file:line"
std::string to_text(const Problem& problem);    // "file:line: message"

// A file cannot be read or makes no sense. what() lists every problem, one to a line.
class BadFile : public Invalid {
 public:
  explicit BadFile(std::vector<Problem> problems);
  const std::vector<Problem>& problems() const { return problems_; }

 private:
  std::vector<Problem> problems_;
};

}  // namespace attune
