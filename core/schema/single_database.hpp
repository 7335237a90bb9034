// Settings that put a whole model in one database, for tools that have no runtime file.
#pragma once

#include <string>

#include "attune/model.hpp"
#include "attune/settings.hpp"

namespace attune::detail {

// Every source value goes to that database. With an empty URL nothing can connect, which is enough to place classes.
Settings single_database_settings(const Model& model, Dialect dialect, const std::string& url = {},
                                  const ConnectOptions& options = {});

}  // namespace attune::detail
