# Compiles and links every ```cpp block of README.md and docs/.
#
# Each page has a namespace of its own, in which the classes of tests/typed/model are visible, and #include lines are
# moved out of it. If docs/NAME.md takes anything else for granted, pages/NAME.hpp declares that.
#
# A block is compiled as the body of a function that has `attune::Database& db` and `attune::Transaction& tx`, and that
# is never called. A comment on the line before a block changes that:
#   <!-- cpp: file -->    it is at namespace scope, so that later blocks see it; a TEST there also runs
#   <!-- from: PATH -->   it is an excerpt of that file, and pages_test.cpp holds the two equal
file(GLOB preludes CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/pages/*.hpp)
file(GLOB pages CONFIGURE_DEPENDS ${attune_SOURCE_DIR}/docs/*.md ${attune_SOURCE_DIR}/README.md)
set(blocks ${CMAKE_CURRENT_BINARY_DIR}/manual/blocks.inc)
add_custom_command(
  OUTPUT ${blocks}
  COMMAND ${CMAKE_COMMAND} -DROOT=${attune_SOURCE_DIR} "-DPAGES=${pages}" -DOUT=${blocks}
          -P ${CMAKE_CURRENT_LIST_DIR}/extract_blocks.cmake
  DEPENDS ${preludes} ${pages} ${CMAKE_CURRENT_LIST_DIR}/extract_blocks.cmake
  VERBATIM)

attune_generate(dated_model MODEL ${CMAKE_CURRENT_LIST_DIR}/model/DatedClassList.xml)
attune_configure(dated_model)
target_compile_options(dated_model PRIVATE -O0)

target_sources(${target} PRIVATE ${blocks})
target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(${target} PRIVATE bank_model dated_model attune::testing)
target_compile_definitions(${target} PRIVATE ATTUNE_SOURCE="${attune_SOURCE_DIR}")
add_dependencies(${target} attune_cli)
