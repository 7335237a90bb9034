find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(attune_test_support STATIC)
attune_configure(attune_test_support)
attune_add_sources(attune_test_support ${support_sources})
target_compile_options(attune_test_support PUBLIC -O0)  # optimizing the tests costs more time than it saves
target_compile_definitions(attune_test_support PRIVATE ATTUNE_BIN="${attune_BINARY_DIR}/bin")
target_link_libraries(attune_test_support PUBLIC attune::attune GTest::gmock GTest::gtest_main rapidcheck fmt::fmt
                      spdlog::spdlog absl::flat_hash_map absl::strings nlohmann_json::nlohmann_json)

include(fuzz/fuzz.cmake)

# Each folder that has a *_test.cpp is one program: tests/core/cache gives core_cache_test. A test.cmake beside
# the sources can add to ${target}, and set `labels`: those labelled "threaded" also run under ThreadSanitizer.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
list(TRANSFORM test_sources REPLACE "/[^/]+$" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
add_custom_target(threaded_tests)
foreach(folder IN LISTS folders)
  string(MAKE_C_IDENTIFIER "${folder}_test" target)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/test.cmake)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  add_executable(${target})
  attune_configure(${target})
  attune_add_sources(${target} ${sources})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${target} PRIVATE attune_test_support)
  set(labels plain)
  include(${folder}/test.cmake OPTIONAL)
  if("threaded" IN_LIST labels)
    add_dependencies(threaded_tests ${target})
  endif()
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES TIMEOUT 300 LABELS ${labels})
endforeach()

if(NOT ATTUNE_SANITIZE)
  add_test(NAME Package.AnInstalledCopyGeneratesCodeAndLinks
           COMMAND ${CMAKE_COMMAND} -DBUILD=${attune_BINARY_DIR} -DCXX=${CMAKE_CXX_COMPILER} -DGENERATOR=${CMAKE_GENERATOR}
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/package/check.cmake)
endif()
