#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <thread>

#include "attune/database.hpp"
#include "core/engine/cached_reader.hpp"
#include "core/engine/engine.hpp"
#include "core/value/value_order.hpp"

namespace attune {
namespace {

using Contents = std::vector<std::vector<Value>>;

struct Suspect {
  detail::ClassCache* cache;
  detail::Request request;
  Contents cached;
  Contents stored;
};

Contents contents_of(const Model& model, const RowList& rows) {
  Contents contents;
  for (const Row& row : rows) {
    contents.push_back(values_of(model.class_of(row), row));
  }
  std::ranges::sort(contents, detail::ValueOrder());
  return contents;
}

// Nothing if the cache would not answer.
std::optional<Suspect> examine(detail::Engine& engine, detail::ClassCache& cache, const detail::Request& request) {
  const detail::Selection selection = request.selection();
  const RowList stored = engine.direct().select(cache.placement(), selection);
  const auto cached = engine.caches().remembered(cache, request);
  if (!cached) {
    return std::nullopt;
  }
  return Suspect{&cache, request, contents_of(engine.model(), *cached), contents_of(engine.model(), stored)};
}

std::string describe_suspect(const Suspect& suspect) {
  const detail::Placement& placement = suspect.cache->placement();
  std::string text = placement.mapped().name;
  for (std::size_t i = 0; i < suspect.request.attributes.size(); ++i) {
    text += fmt::format("{} {} = {:.80}", i == 0 ? " where" : " and",
                        placement.mapped().attributes[suspect.request.attributes[i]].name,
                        to_text(suspect.request.values[i]));
  }
  return fmt::format("{}{} differs from {}", text, suspect.request.rest ? " (a query)" : "",
                     placement.database().name());
}

}  // namespace

AuditReport Database::audit(std::size_t sample) {
  AuditReport report;
  std::vector<Suspect> suspects;
  for (detail::FollowedDatabase* database : engine_->directory().databases()) {
    for (detail::ClassCache* cache : database->cache().caches()) {
      for (const detail::Request& request : cache->sample(sample, std::random_device()())) {
        // A page is ordered by the key too. Without one, the database chooses among the rows that tie.
        const bool is_page = request.rest && (request.rest->limit || request.rest->offset != 0);
        const bool is_repeatable = !is_page || !cache->placement().mapped().key.empty();
        if (auto suspect = is_repeatable ? examine(*engine_, *cache, request) : std::nullopt) {
          ++report.checked;
          if (suspect->cached != suspect->stored) {
            suspects.push_back(std::move(*suspect));
          }
        }
      }
    }
  }
  if (!suspects.empty()) {
    std::this_thread::sleep_for(engine_->settings().lease);  // an entry may be that far behind, and no further
  }
  std::vector<detail::ClassCache*> wrong;
  for (const Suspect& suspect : suspects) {
    const auto again = examine(*engine_, *suspect.cache, suspect.request);
    if (again && again->cached == suspect.cached && again->stored == suspect.stored) {
      report.mismatches.push_back(describe_suspect(suspect));
      wrong.push_back(suspect.cache);
    }
  }
  for (detail::ClassCache* cache : wrong) {
    cache->drop_everything();
  }
  return report;
}

}  // namespace attune
