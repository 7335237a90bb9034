add_subdirectory(${attune_SOURCE_DIR}/examples examples)
add_dependencies(${target} quickstart bank expenses invoices jobs attune_cli attune_notifyd)
target_link_libraries(${target} PRIVATE PkgConfig::httplib)
target_compile_definitions(${target} PRIVATE ATTUNE_SOURCE="${attune_SOURCE_DIR}")
