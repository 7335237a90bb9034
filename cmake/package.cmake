# What find_package(attune) reads once Attune is installed.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/attune)
install(EXPORT attune_targets NAMESPACE attune:: FILE attune-targets.cmake DESTINATION ${package_folder})
# Until 1.0, a new minor version may change the interface.
write_basic_package_version_file(attune-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/attune-config.cmake cmake/attune_generate.cmake ${CMAKE_CURRENT_BINARY_DIR}/attune-config-version.cmake
        DESTINATION ${package_folder})
