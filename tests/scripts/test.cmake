target_compile_definitions(${target} PRIVATE ATTUNE_SCRIPTS="${attune_SOURCE_DIR}/scripts")
