// Errors that are passed on with another message.
#pragma once

#include <exception>
#include <string>
#include <string_view>

#include "attune/error.hpp"
#include "attune/function_ref.hpp"
#include "attune/model.hpp"

namespace attune::detail {

[[noreturn]] void throw_same_kind(const Error& error, const std::string& message);
// For a transaction that is used after `failure`. An exception that is not Attune's becomes Invalid.
// What `action` throws comes to start "cannot VERB CLASS".
void explain_failure(std::string_view verb, const Class& mapped, FunctionRef<void()> action);
[[noreturn]] void throw_already_failed(const std::exception_ptr& failure);
// Whether only a new transaction can help, and rolling back to a savepoint cannot.
bool ends_transaction(const std::exception_ptr& failure);

}  // namespace attune::detail
