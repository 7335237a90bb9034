# A project of its own, which check.cmake builds against an installed Attune.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)

find_package(attune 0.1 REQUIRED)
attune_generate(notes MODEL ClassList.xml)
add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE notes attune::attune)
