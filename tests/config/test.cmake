target_compile_definitions(${target} PRIVATE ATTUNE_SCHEMAS="${attune_SOURCE_DIR}/schemas")
target_sources(${target} PRIVATE ${attune_SOURCE_DIR}/cli/common/project.cpp)
