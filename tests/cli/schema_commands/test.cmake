add_dependencies(${target} attune_cli)
target_link_libraries(${target} PRIVATE pugixml::pugixml)
target_compile_definitions(${target} PRIVATE ATTUNE_SOURCE="${attune_SOURCE_DIR}" ATTUNE_COMPILER="${CMAKE_CXX_COMPILER}")
