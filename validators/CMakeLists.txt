attune_add_library(validators)
target_link_libraries(attune_validators PUBLIC attune::core PRIVATE absl::strings fmt::fmt)
