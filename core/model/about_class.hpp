// Has errors say which class they are about.
#pragma once

#include "attune/error.hpp"
#include "attune/model.hpp"

namespace attune::detail {

inline ErrorDetails about(const Class& mapped) { return {.class_name = mapped.name}; }

// For an action whose errors no other thread has yet.
template <class Action>
decltype(auto) about(const Class& mapped, const Action& action) {
  try {
    return action();
  } catch (Error& error) {
    error.note_class(mapped.name);
    throw;
  }
}

}  // namespace attune::detail
