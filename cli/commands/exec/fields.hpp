// The members of one JSON object of a request. Whatever is missing, unknown or of the wrong kind throws Invalid.
#pragma once

#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "core/json/json_values.hpp"

namespace attune::cli {

using detail::Json;

class Fields {
 public:
  Fields(const Json& json, std::string what);  // `what` is "a request", say

  void allow_only(std::initializer_list<std::string_view> names) const;
  bool has(const char* name) const;  // null counts as left out

  std::string text(const char* name) const;
  std::string text_or_empty(const char* name) const { return has(name) ? text(name) : ""; }
  Timestamp time(const char* name) const;
  std::optional<Timestamp> optional_time(const char* name) const;
  std::size_t count(const char* name) const;
  bool flag(const char* name) const;
  const Json& object(const char* name) const;
  const Json& array(const char* name) const;
  const Json& any(const char* name) const;

 private:
  const Json& of_kind(const char* name, bool (Json::*is_kind)() const noexcept, const char* kind) const;

  const Json& json_;
  std::string what_;
};

template <class Handler>
Handler choose_op(const std::map<std::string_view, Handler>& handlers, const std::string& op) {
  if (const auto found = handlers.find(op); found != handlers.end()) {
    return found->second;
  }
  std::string known;
  for (const auto& [name, handler] : handlers) {
    known.append(known.empty() ? "" : ", ").append(name);
  }
  throw Invalid("there is no op \"" + op + "\": use one of " + known);
}

}  // namespace attune::cli
