# Each NAME_fuzzer.cpp is a libFuzzer program, whose test is a short run that starts from the files in seeds/NAME/.
file(GLOB fuzzers CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*_fuzzer.cpp)
if(ATTUNE_FUZZ)
  # The libraries that hold the parsers tell the fuzzer which branches an input reaches.
  target_compile_options(attune_config PRIVATE -fsanitize=fuzzer-no-link)
  target_compile_options(attune_notify PRIVATE -fsanitize=fuzzer-no-link)
endif()

foreach(source IN LISTS fuzzers)
  cmake_path(GET source STEM target)
  string(REGEX REPLACE "_fuzzer$" "" name ${target})
  if(ATTUNE_FUZZ)
    add_executable(${target} ${source})
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer)
    set(found ${CMAKE_CURRENT_BINARY_DIR}/fuzz/${name})
    file(MAKE_DIRECTORY ${found})
    add_test(NAME Fuzz.${name} COMMAND ${target} -seed=1 -max_total_time=15 -timeout=60 -max_len=4096 -verbosity=0
                                       ${found} ${CMAKE_CURRENT_LIST_DIR}/seeds/${name})
    set_tests_properties(Fuzz.${name} PROPERTIES LABELS fuzz TIMEOUT 300)
  else()
    add_library(${target} OBJECT EXCLUDE_FROM_ALL ${source})  # so that clang-tidy has its flags
  endif()
  attune_configure(${target})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${target} PRIVATE attune_test_support)
endforeach()
