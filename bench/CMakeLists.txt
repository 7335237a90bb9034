find_package(benchmark REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(hiredis REQUIRED IMPORTED_TARGET hiredis)

attune_generate(measured_model MODEL model/BenchClassList.xml)
attune_configure(measured_model)
attune_generate(bookshop_model MODEL shapes/model/ShopClassList.xml)
attune_configure(bookshop_model)
attune_generate(forum_model MODEL churn/model/ForumClassList.xml)
attune_configure(forum_model)
attune_generate(site_model MODEL apps/site/model/SiteClassList.xml)
attune_configure(site_model)
attune_generate(tatp_model MODEL apps/tatp/model/TatpClassList.xml)
attune_configure(tatp_model)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(attune_bench)
attune_configure(attune_bench)
set(units apps harness shapes "baselines|churn|parts|serving")  # apart from the main table, whose loops are inlined as an application's are
attune_add_sources(attune_bench ${sources} ${attune_SOURCE_DIR}/tests/support/files.cpp
                   ${attune_SOURCE_DIR}/tests/support/process.cpp)
set_target_properties(attune_bench PROPERTIES OUTPUT_NAME attune-bench)
target_compile_definitions(attune_bench PRIVATE ATTUNE_BIN="${attune_BINARY_DIR}/bin"
                                                ATTUNE_BENCH_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(attune_bench PRIVATE measured_model bookshop_model forum_model site_model tatp_model
                                           attune::asio benchmark::benchmark PkgConfig::hiredis PostgreSQL::PostgreSQL SQLite::SQLite3
                                           absl::flat_hash_map CLI11::CLI11 fmt::fmt pugixml::pugixml)
add_dependencies(attune_bench attune_notifyd)

# SOCI is compared where it is installed.
find_path(SOCI_INCLUDE_DIR soci/postgresql/soci-postgresql.h)
find_library(SOCI_CORE_LIBRARY soci_core)
find_library(SOCI_POSTGRESQL_LIBRARY soci_postgresql)
if(SOCI_INCLUDE_DIR AND SOCI_CORE_LIBRARY AND SOCI_POSTGRESQL_LIBRARY)
  target_compile_definitions(attune_bench PRIVATE ATTUNE_BENCH_SOCI)
  target_include_directories(attune_bench SYSTEM PRIVATE ${SOCI_INCLUDE_DIR})
  target_link_libraries(attune_bench PRIVATE ${SOCI_POSTGRESQL_LIBRARY} ${SOCI_CORE_LIBRARY})
endif()
