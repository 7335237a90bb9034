target_link_libraries(${target} PRIVATE PkgConfig::utf8proc)
