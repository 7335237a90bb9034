cmake_minimum_required(VERSION 3.22)
project(attune VERSION 0.1.0 DESCRIPTION "A data-access layer whose cached reads are never silently stale" LANGUAGES C CXX)

option(ATTUNE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ATTUNE_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(ATTUNE_FUZZ "Build the libFuzzer programs, which needs clang and a sanitizer" OFF)
set(ATTUNE_UNITS target CACHE STRING "What is compiled as one translation unit: target, folder or file")
set(ATTUNE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # there are none, and scanning would switch unity builds off

include(GNUInstallDirs)
include(cmake/package.cmake)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)
include(cmake/attune_generate.cmake OPTIONAL)

foreach(folder core shard notify validators config testing cli)
  add_subdirectory(${folder})
endforeach()

add_library(attune_attune INTERFACE)
add_library(attune::attune ALIAS attune_attune)
set_target_properties(attune_attune PROPERTIES EXPORT_NAME attune)
target_link_libraries(attune_attune INTERFACE attune::config attune::validators)
install(TARGETS attune_attune EXPORT attune_targets)

if(ATTUNE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(NOT ATTUNE_SANITIZE)
    add_subdirectory(bench)
  endif()
endif()
