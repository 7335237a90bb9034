#include "core/transaction/failure.hpp"

namespace attune::detail {

void throw_same_kind(const Error& error, const std::string& message) {
  if (const auto* conflict = dynamic_cast<const Conflict*>(&error)) {
    throw Conflict(message, conflict->retryable() ? Conflict::Retry::may_succeed : Conflict::Retry::useless);
  }
  if (dynamic_cast<const NotFound*>(&error) != nullptr) {
    throw NotFound(message);
  }
  if (dynamic_cast<const Unavailable*>(&error) != nullptr) {
    throw Unavailable(message);
  }
  if (dynamic_cast<const InDoubt*>(&error) != nullptr) {
    throw InDoubt(message);
  }
  throw Invalid(message);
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
