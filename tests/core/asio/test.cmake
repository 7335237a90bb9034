target_link_libraries(${target} PRIVATE attune::asio)
