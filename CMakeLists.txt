cmake_minimum_required(VERSION 3.22)
project(attune DESCRIPTION "A data-access layer whose cached reads are never silently stale" LANGUAGES CXX)
# Given to project(), it would also become the version of a project that includes Attune and has none of its own.
set(attune_VERSION 0.2.0)

option(ATTUNE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ATTUNE_INSTALL "Add the rules that install Attune" ${PROJECT_IS_TOP_LEVEL})
option(ATTUNE_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(ATTUNE_FUZZ "Build the libFuzzer programs, which needs clang and a sanitizer" OFF)
set(ATTUNE_UNITS target CACHE STRING "What is compiled as one translation unit: target, folder or file")
set(ATTUNE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # there are none, and scanning would switch unity builds off

include(cmake/dependencies.cmake)
include(cmake/targets.cmake)
include(cmake/attune_generate.cmake)

# A project that includes Attune builds only the parts that it uses.
set(on_demand "")
if(NOT PROJECT_IS_TOP_LEVEL AND NOT ATTUNE_INSTALL)
  set(on_demand EXCLUDE_FROM_ALL)
endif()
set(attune_libraries core shard notify validators config testing)
foreach(folder IN LISTS attune_libraries ITEMS cli)
  add_subdirectory(${folder} ${on_demand})
endforeach()

add_library(attune_attune INTERFACE)
add_library(attune::attune ALIAS attune_attune)
set_target_properties(attune_attune PROPERTIES EXPORT_NAME attune)
target_link_libraries(attune_attune INTERFACE attune::config attune::validators)

# For attune/asio.hpp. Older releases of Asio do not notice by themselves that clang has coroutines.
add_library(attune_asio INTERFACE)
add_library(attune::asio ALIAS attune_asio)
set_target_properties(attune_asio PROPERTIES EXPORT_NAME asio)
target_link_libraries(attune_asio INTERFACE attune::attune)
target_compile_definitions(attune_asio INTERFACE ASIO_HAS_CO_AWAIT=1 ASIO_HAS_STD_COROUTINE=1)

if(ATTUNE_INSTALL)
  include(cmake/install.cmake)
  if(PROJECT_IS_TOP_LEVEL)
    include(cmake/deb.cmake)
  endif()
endif()

if(ATTUNE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(NOT ATTUNE_SANITIZE)
    add_subdirectory(bench)
  endif()
endif()
