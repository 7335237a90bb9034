#include "core/transaction/failure.hpp"

#include <fmt/core.h>

#include "core/model/about_class.hpp"

namespace attune::detail {

void throw_same_kind(const Error& error, const std::string& message) {
  if (const auto* conflict = dynamic_cast<const Conflict*>(&error)) {
    throw Conflict(message, conflict->retryable() ? Conflict::Retry::may_succeed : Conflict::Retry::useless,
                   error.details());
  }
  if (dynamic_cast<const NotFound*>(&error) != nullptr) {
    throw NotFound(message, error.details());
  }
  if (dynamic_cast<const Unavailable*>(&error) != nullptr) {
    throw Unavailable(message, error.details());
  }
  if (dynamic_cast<const InDoubt*>(&error) != nullptr) {
    throw InDoubt(message, error.details());
  }
  throw Invalid(message, error.details());
}

void explain_failure(std::string_view verb, const Class& mapped, FunctionRef<void()> action) {
  try {
    about(mapped, action);
  } catch (const Error& error) {
    throw_same_kind(error, fmt::format("cannot {} {}: {}", verb, mapped.name, error.what()));
  }
}

void throw_already_failed(const std::exception_ptr& failure) {
  const std::string prefix = "the transaction has already failed";
  try {
    std::rethrow_exception(failure);
  } catch (const Error& error) {
    throw_same_kind(error, prefix + ": " + error.what());
  } catch (const std::exception& error) {
    throw Invalid(prefix + ": " + error.what());
  } catch (...) {
    throw Invalid(prefix);
  }
}

bool ends_transaction(const std::exception_ptr& failure) {
  if (!failure) {
    return false;
  }
  try {
    std::rethrow_exception(failure);
  } catch (const Conflict& conflict) {
    return conflict.retryable();
  } catch (const Unavailable&) {
    return true;
  } catch (...) {
    return false;
  }
}

}  // namespace attune::detail
