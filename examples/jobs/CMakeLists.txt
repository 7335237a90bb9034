cmake_minimum_required(VERSION 3.22)
project(jobs LANGUAGES CXX)

if(NOT TARGET attune::attune)
  find_package(attune REQUIRED)
endif()

attune_generate(jobs_model MODEL model/JobsClassList.xml)
add_executable(jobs main.cpp)
target_link_libraries(jobs PRIVATE jobs_model attune::asio)
