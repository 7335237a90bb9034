set(units "cache|engine|relationship|coherence" "query|filter|code|sql|session|typed" "transaction|temporal|drafts|database|shards")
attune_add_library(core)
target_link_libraries(attune_core
  PUBLIC Threads::Threads
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::inlined_vector absl::strings absl::time fmt::fmt spdlog::spdlog
          SQLite::SQLite3 PostgreSQL::PostgreSQL PkgConfig::utf8proc nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
