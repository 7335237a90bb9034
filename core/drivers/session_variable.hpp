// Sets a bound session's variable on the connections that it uses, and never for longer than a transaction.
#pragma once

#include <chrono>
#include <utility>

#include "attune/binding.hpp"
#include "attune/connection_source.hpp"

namespace attune::detail {

void require_variable_name(const std::string& name);  // one of the application's own, as in "app.tenant"
void set_session_variable(Connection& in_transaction, const Binding* binding);
// Whatever is read on the result is read in a transaction that has the variable. Without one it is the same connection.
ConnectionHandle with_session_variable(ConnectionHandle connection, const Binding* binding,
                                       std::chrono::milliseconds timeout);

// While one lives, its thread reads for that binding. Null stands for one without a variable.
class BoundCall {
 public:
  explicit BoundCall(const Binding* given)
      : outer_(std::exchange(current(), given != nullptr && !given->variable.empty() ? given : nullptr)) {}
  BoundCall(const BoundCall&) = delete;
  BoundCall& operator=(const BoundCall&) = delete;
  ~BoundCall() { current() = outer_; }

  static const Binding* binding() { return current(); }

 private:
  static const Binding*& current() {
    thread_local const Binding* bound = nullptr;
    return bound;
  }

  const Binding* outer_;
};

}  // namespace attune::detail
