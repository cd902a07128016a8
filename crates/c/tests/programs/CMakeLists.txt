cmake_minimum_required(VERSION 3.16)
project(trapmat_programs C CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(trapmat 0.1 REQUIRED)
find_package(Threads REQUIRED)
enable_testing()

foreach(library trapmat trapmat_static)
  add_executable(threads_${library} threads.cpp)
  target_link_libraries(threads_${library} trapmat::${library} Threads::Threads)
  add_test(NAME threads_${library} COMMAND threads_${library})
endforeach()
