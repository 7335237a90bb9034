# Compiles and links the ```cpp blocks of the manual.
#
# A page joins by having a file here: pages/NAME.hpp for docs/NAME.md, or pages/README.hpp. That file declares
# whatever the page's blocks take for granted, and may be empty. Each page has a namespace of its own, in which the
# classes of tests/typed/model are visible, and #include lines are moved out of it.
#
# A block is compiled as the body of a function that has `attune::Database& db` and `attune::Transaction& tx`, and that
# is never called. A comment on the line before a block changes that:
#   <!-- cpp: file -->   at namespace scope, so that later blocks see it; a TEST there also runs
#   <!-- cpp: skip -->   not at all
file(GLOB pages CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/pages/*.hpp)
file(GLOB manual CONFIGURE_DEPENDS ${attune_SOURCE_DIR}/docs/*.md ${attune_SOURCE_DIR}/README.md)
set(blocks ${CMAKE_CURRENT_BINARY_DIR}/manual/blocks.inc)
add_custom_command(
  OUTPUT ${blocks}
  COMMAND ${CMAKE_COMMAND} -DROOT=${attune_SOURCE_DIR} -DOUT=${blocks} -P ${CMAKE_CURRENT_LIST_DIR}/extract_blocks.cmake
  DEPENDS ${pages} ${manual} ${CMAKE_CURRENT_LIST_DIR}/extract_blocks.cmake
  VERBATIM)
target_sources(${target} PRIVATE ${blocks})
target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(${target} PRIVATE bank_model attune::testing)
target_compile_definitions(${target} PRIVATE ATTUNE_SOURCE="${attune_SOURCE_DIR}")
# An example often stops before it uses what it has made.
target_compile_options(${target} PRIVATE -Wno-unused -Wno-unused-parameter -Wno-shadow)
