add_dependencies(${target} attune_cli attune_notifyd)
target_link_libraries(${target} PRIVATE OpenSSL::Crypto SQLite::SQLite3)
