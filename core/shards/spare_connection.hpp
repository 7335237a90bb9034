// A connection for Attune's own short statements, which must never wait behind the application's.
#pragma once

#include <chrono>
#include <memory>

#include "attune/connection_source.hpp"

namespace attune::detail {

inline ConnectionHandle own_connection(ConnectionSource& database) {
  return {database.open_dedicated(std::chrono::seconds(5)).release(), std::default_delete<Connection>()};
}

inline ConnectionHandle spare_connection(ConnectionSource& database) {
  ConnectionHandle pooled = database.try_acquire();
  return pooled ? std::move(pooled) : own_connection(database);
}

}  // namespace attune::detail
