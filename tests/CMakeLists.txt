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

# Makes NAME_test from the sources in some folders. A test.cmake in one of them can add to ${target}.
# A THREADED program also runs under ThreadSanitizer.
function(attune_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 given THREADED "" "")
  set(target ${name}_test)
  add_executable(${target})
  attune_configure(${target})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${target} PRIVATE attune_test_support)
  foreach(folder IN LISTS given_UNPARSED_ARGUMENTS)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/test.cmake)
    list(FILTER sources INCLUDE REGEX "\\.cpp$")
    attune_add_sources(${target} ${sources})
    include(${folder}/test.cmake OPTIONAL)
    list(REMOVE_ITEM unclaimed ${folder})
  endforeach()
  set(unclaimed ${unclaimed} PARENT_SCOPE)
  set(label plain)
  if(given_THREADED)
    set(label threaded)
    add_dependencies(threaded_tests ${target})
  endif()
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES TIMEOUT 300 LABELS ${label})
endfunction()

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
list(TRANSFORM test_sources REPLACE "/[^/]+$" "" OUTPUT_VARIABLE unclaimed)
list(REMOVE_DUPLICATES unclaimed)
add_custom_target(threaded_tests)

# There are few programs because each one compiles GoogleTest's and Attune's headers again.
attune_add_tests(reading THREADED core/cache core/coherence core/engine core/query core/relationship notify/net shard)
attune_add_tests(writing THREADED core/asio core/drafts core/temporal core/transaction)
attune_add_tests(storage core/capture core/drivers core/json core/model core/schema core/topology core/value validators)
attune_add_tests(files bench config config/data)
attune_add_tests(programs cli/commands/demo cli/commands/generate cli/exec cli/program cli/query cli/schema_commands
                 compatibility notify/serving notify/wire processes production scripts)
attune_add_tests(simulation simulation)
attune_add_tests(typed examples testing typed typed/service)
attune_add_tests(docs docs)

if(unclaimed)
  message(FATAL_ERROR "Add these folders to a program in tests/CMakeLists.txt: ${unclaimed}")
endif()
