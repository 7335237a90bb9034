#include <algorithm>

#include "attune/database.hpp"
#include "core/engine/cache_directory.hpp"
#include "core/engine/direct_selector.hpp"
#include "core/engine/engine.hpp"

namespace attune {

std::string_view to_text(FeedState feed) {
  return feed == FeedState::relayed ? "relayed" : (feed == FeedState::direct ? "direct" : "none");
}

Stats Database::stats() const {
  Stats stats{.database_reads = engine_->direct().reads(), .retries = engine_->retries()};
  std::vector<std::optional<ClassStats>> classes(model().classes().size());
  std::optional<FeedState> weakest;
  for (detail::FollowedDatabase* database : engine_->directory().databases()) {
    const FeedState feed = database->follower().state();
    stats.databases.push_back({database->source().name(), feed, database->source().stats()});
    for (const detail::ClassCache* cache : database->cache().caches()) {
      const Class& mapped = cache->placement().mapped();
      std::optional<ClassStats>& of_class = classes[mapped.index];
      if (!of_class) {
        of_class = {.name = mapped.name, .feed = feed};
      }
      of_class->feed = std::min(of_class->feed, feed);
      cache->add_to(*of_class);
      if (!mapped.pure) {
        weakest = std::min(weakest.value_or(feed), feed);
      }
    }
  }
  stats.feed = weakest.value_or(FeedState::none);
  for (std::optional<ClassStats>& of_class : classes) {
    if (of_class) {
      stats.hits += of_class->hits;
      stats.classes.push_back(std::move(*of_class));
    }
  }
  return stats;
}

}  // namespace attune
