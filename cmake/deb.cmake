# The Debian package, which `cpack` makes in the build folder.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_VERSION ${attune_VERSION})
set(CPACK_PACKAGE_CONTACT "The Attune maintainers" CACHE STRING "The maintainer that the .deb names")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Attune maps C++20 classes to PostgreSQL and SQLite tables, and keeps each
process's cache of them coherent. This package has the static libraries, the
headers, the CMake package, the attune command and the notification server.")

# dpkg-shlibdeps adds what the programs load. These are what attune-config.cmake finds for users of the libraries,
# and the time zones.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    libabsl-dev libcapnp-dev libfmt-dev libpq-dev libpugixml-dev libspdlog-dev libsqlite3-dev libssl-dev libutf8proc-dev
    nlohmann-json3-dev pkg-config tzdata)
list(JOIN CPACK_DEBIAN_PACKAGE_DEPENDS ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake (>= 3.22), g++ (>= 4:12) | clang")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, graphviz, libasio-dev, postgresql")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "/[.]git/" "/[.]cache/" "^${attune_SOURCE_DIR}/build[^/]*/")
include(CPack)
