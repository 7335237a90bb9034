# Each example is a project of its own, which also builds against an installed Attune.
foreach(example quickstart bank expenses invoices jobs)
  add_subdirectory(${example})
  get_directory_property(targets DIRECTORY ${example} BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    attune_configure(${target})
    target_compile_options(${target} PRIVATE -O0)  # they are built here only to be tested
  endforeach()
endforeach()
