find_package(benchmark REQUIRED)

attune_generate(measured_model MODEL model/BenchClassList.xml)
attune_configure(measured_model)
attune_generate(bookshop_model MODEL shapes/model/ShopClassList.xml)
attune_configure(bookshop_model)
attune_generate(forum_model MODEL churn/model/ForumClassList.xml)
attune_configure(forum_model)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(attune_bench)
attune_configure(attune_bench)
set(units harness shapes "baselines|churn|parts|serving")  # apart from the main table, whose loops are inlined as an application's are
attune_add_sources(attune_bench ${sources} ${attune_SOURCE_DIR}/tests/support/files.cpp
                   ${attune_SOURCE_DIR}/tests/support/process.cpp)
set_target_properties(attune_bench PROPERTIES OUTPUT_NAME attune-bench)
target_compile_definitions(attune_bench PRIVATE ATTUNE_BIN="${attune_BINARY_DIR}/bin"
                                                ATTUNE_BENCH_MODEL="${CMAKE_CURRENT_SOURCE_DIR}/model/BenchClassList.xml")
target_link_libraries(attune_bench PRIVATE measured_model bookshop_model forum_model attune::asio benchmark::benchmark
                                           PostgreSQL::PostgreSQL SQLite::SQLite3
                                           absl::flat_hash_map CLI11::CLI11 fmt::fmt pugixml::pugixml)
add_dependencies(attune_bench attune_notifyd)

# What Attune is compared with, where it is installed.
find_path(SOCI_INCLUDE_DIR soci/postgresql/soci-postgresql.h)
find_library(SOCI_CORE_LIBRARY soci_core)
find_library(SOCI_POSTGRESQL_LIBRARY soci_postgresql)
if(SOCI_INCLUDE_DIR AND SOCI_CORE_LIBRARY AND SOCI_POSTGRESQL_LIBRARY)
  target_compile_definitions(attune_bench PRIVATE ATTUNE_BENCH_SOCI)
  target_include_directories(attune_bench SYSTEM PRIVATE ${SOCI_INCLUDE_DIR})
  target_link_libraries(attune_bench PRIVATE ${SOCI_POSTGRESQL_LIBRARY} ${SOCI_CORE_LIBRARY})
endif()
find_path(HIREDIS_INCLUDE_DIR hiredis/hiredis.h)
find_library(HIREDIS_LIBRARY hiredis)
if(HIREDIS_INCLUDE_DIR AND HIREDIS_LIBRARY)
  target_compile_definitions(attune_bench PRIVATE ATTUNE_BENCH_HIREDIS)
  target_include_directories(attune_bench SYSTEM PRIVATE ${HIREDIS_INCLUDE_DIR})
  target_link_libraries(attune_bench PRIVATE ${HIREDIS_LIBRARY})
endif()
