attune_add_library(testing)
target_link_libraries(attune_testing PUBLIC attune::config)
