// Attune as the applications open it: with its defaults, but for the kind of cache.
#pragma once

#include <memory>

#include "bench/apps/application.hpp"

namespace attune::bench::apps {

Database open_attune(const Assignment& assignment, std::shared_ptr<const Model> model, StatementCount& statements);

}  // namespace attune::bench::apps
