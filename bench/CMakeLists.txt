find_package(benchmark REQUIRED)

attune_generate(measured_model MODEL model/BenchClassList.xml)
attune_configure(measured_model)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(attune_bench)
attune_configure(attune_bench)
attune_add_sources(attune_bench ${sources} ${attune_SOURCE_DIR}/tests/support/files.cpp
                   ${attune_SOURCE_DIR}/tests/support/process.cpp)
set_target_properties(attune_bench PROPERTIES OUTPUT_NAME attune-bench)
target_compile_definitions(attune_bench PRIVATE ATTUNE_BIN="${attune_BINARY_DIR}/bin"
                                                ATTUNE_BENCH_MODEL="${CMAKE_CURRENT_SOURCE_DIR}/model/BenchClassList.xml")
target_link_libraries(attune_bench PRIVATE measured_model benchmark::benchmark PostgreSQL::PostgreSQL absl::flat_hash_map
                                           fmt::fmt)
add_dependencies(attune_bench attune_notifyd)
