attune_add_library(notify)
target_link_libraries(attune_notify PUBLIC attune::core PRIVATE absl::strings fmt::fmt)
