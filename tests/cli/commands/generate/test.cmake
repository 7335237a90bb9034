add_dependencies(${target} attune_cli)
target_compile_definitions(${target} PRIVATE
  ATTUNE_SOURCE="${attune_SOURCE_DIR}" ATTUNE_COMPILER="${CMAKE_CXX_COMPILER}"
  ATTUNE_CMAKE="${CMAKE_COMMAND}" ATTUNE_CMAKE_GENERATOR="${CMAKE_GENERATOR}")
