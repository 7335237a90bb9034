# All that `cmake --install` and the .deb carry. docs/installing.md lists it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS attune_attune attune_asio attune_cli attune_notifyd EXPORT attune_targets)
foreach(library IN LISTS attune_libraries)
  install(TARGETS attune_${library} EXPORT attune_targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY ${library}/include/ TYPE INCLUDE)
endforeach()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/attune)
install(EXPORT attune_targets NAMESPACE attune:: FILE attune-targets.cmake DESTINATION ${package_folder})
# A program written against one release works with every later one.
write_basic_package_version_file(attune-config-version.cmake VERSION ${attune_VERSION} COMPATIBILITY AnyNewerVersion)
install(FILES cmake/attune-config.cmake cmake/attune_generate.cmake ${attune_BINARY_DIR}/attune-config-version.cmake
        DESTINATION ${package_folder})

install(DIRECTORY schemas DESTINATION ${CMAKE_INSTALL_DATADIR}/attune)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/attune)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/attune USE_SOURCE_PERMISSIONS)

# bash and fish look for a file that is named after the command.
foreach(program attune attune-notifyd)
  install(FILES packaging/completion/attune.bash RENAME ${program}
          DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/bash-completion/completions)
  install(FILES packaging/completion/attune.fish RENAME ${program}.fish
          DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/fish/vendor_completions.d)
endforeach()
# Debian's zsh searches one folder under /usr, and another under other prefixes.
install(CODE "
  set(zsh_folder site-functions)
  if(CMAKE_INSTALL_PREFIX STREQUAL /usr AND EXISTS /etc/debian_version)
    set(zsh_folder vendor-completions)
  endif()")
install(FILES packaging/completion/attune.zsh RENAME _attune DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/zsh/\${zsh_folder}")

# The unit names the server by its full path, which --prefix and CPack settle only as they install.
install(CODE "
  cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX BASE_DIRECTORY \"\${CMAKE_CURRENT_BINARY_DIR}\" OUTPUT_VARIABLE server)
  cmake_path(APPEND server \"${CMAKE_INSTALL_BINDIR}\" attune-notifyd)
  configure_file(\"${attune_SOURCE_DIR}/packaging/attune-notifyd.service.in\"
                 \"${attune_BINARY_DIR}/attune-notifyd.service\" @ONLY)")
install(FILES ${attune_BINARY_DIR}/attune-notifyd.service DESTINATION lib/systemd/system)
