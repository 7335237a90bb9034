attune_add_library(shard)
target_link_libraries(attune_shard PUBLIC attune::core PRIVATE absl::strings fmt::fmt)
