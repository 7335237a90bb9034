# The flags of Attune's own targets. None of them reaches a project that links Attune.
function(attune_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF RUNTIME_OUTPUT_DIRECTORY ${attune_BINARY_DIR}/bin)
  target_include_directories(${target} PRIVATE ${attune_SOURCE_DIR})
  # Designated initializers leave members at their defaults on purpose.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${ATTUNE_WARNINGS_AS_ERRORS}>:-Werror>)
  # Clang 19 warns of a deprecated call that libstdc++ 12 makes inside std::stable_sort.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
  # g++ takes the unused room in Abseil's small vectors for a use.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  if(ATTUNE_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${ATTUNE_SANITIZE} -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=${ATTUNE_SANITIZE})
  endif()
endfunction()

# Adds sources, as few translation units as ATTUNE_UNITS allows, so private names must differ within a target.
# A large target is split by `units`: patterns of folders, each of which takes its sources into a unit of its own.
function(attune_add_sources target)
  target_sources(${target} PRIVATE ${ARGN})
  if(ATTUNE_UNITS STREQUAL "file")
    return()
  elseif(NOT ATTUNE_UNITS MATCHES "^(target|folder)$")
    message(FATAL_ERROR "ATTUNE_UNITS is target, folder or file, not '${ATTUNE_UNITS}'.")
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${attune_SOURCE_DIR})
    set(group all)
    foreach(pattern IN LISTS units)
      if(folder MATCHES "^[a-z]+/(${pattern})(/|$)")
        string(REGEX MATCH "^[a-z]+" group "${pattern}")
      endif()
    endforeach()
    if(ATTUNE_UNITS STREQUAL "folder")
      string(MAKE_C_IDENTIFIER "${folder}" group)
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Makes attune::NAME from every source under the current folder, with include/ as its public headers.
function(attune_add_library name)
  set(target attune_${name})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(${target} STATIC)
  add_library(attune::${name} ALIAS ${target})
  attune_configure(${target})
  attune_add_sources(${target} ${sources})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  install(TARGETS ${target} EXPORT attune_targets)
  install(DIRECTORY include/ TYPE INCLUDE)
endfunction()
