attune_add_sources(${target} ${attune_SOURCE_DIR}/bench/harness/verdict.cpp
                   ${attune_SOURCE_DIR}/bench/apps/stale_checker.cpp)
