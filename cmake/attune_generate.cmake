# attune_generate(<target> MODEL <class list>... [NAMESPACE <name>])
#
# Makes a static library of the classes in the lists. What links it can include "<target>.hpp" for all of them, or
# "<target>/<Class>.hpp" for one. The code is generated again when a list, a mapping or the generator changes.
cmake_policy(PUSH)
cmake_policy(VERSION 3.22)

function(attune_generate target)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "NAMESPACE" "MODEL")
  if(NOT given_MODEL OR given_UNPARSED_ARGUMENTS OR given_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "Usage: attune_generate(<target> MODEL <class list>... [NAMESPACE <name>])")
  endif()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}_generated")
  set(stamp "${folder}/${target}.stamp")
  set(depfile "${folder}/${target}.d")
  set(arguments --out "${folder}" --name ${target} --depfile "${depfile}" --depfile-target "${stamp}")
  if(given_NAMESPACE)
    list(APPEND arguments --namespace ${given_NAMESPACE})
  endif()
  set(class_lists "")
  foreach(class_list IN LISTS given_MODEL)
    cmake_path(ABSOLUTE_PATH class_list NORMALIZE)
    list(APPEND class_lists "${class_list}")
    list(APPEND arguments --model "${class_list}")
  endforeach()

  # Unchanged files keep their times, so the stamp stands for the run.
  add_custom_command(
    OUTPUT "${stamp}"
    BYPRODUCTS "${folder}/${target}.cpp" "${folder}/${target}.hpp" "${folder}/${target}/common.hpp"
    COMMAND attune::cli generate ${arguments}
    COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
    DEPENDS attune::cli ${class_lists}
    DEPFILE "${depfile}"
    COMMENT "Generating the classes of ${target}"
    VERBATIM)

  add_library(${target} STATIC "${folder}/${target}.cpp" "${stamp}")
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>")
  target_link_libraries(${target} PUBLIC attune::attune)
endfunction()

cmake_policy(POP)
