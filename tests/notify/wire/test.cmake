target_compile_definitions(${target} PRIVATE ATTUNE_RECORDINGS="${CMAKE_CURRENT_LIST_DIR}/recordings")
