# Copy this folder anywhere, and build it against an installed Tremula:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build && build/follow_sphere
cmake_minimum_required(VERSION 3.22)
project(FollowSphere LANGUAGES CXX)
find_package(Tremula REQUIRED)
add_executable(follow_sphere follow_sphere.cpp)
target_link_libraries(follow_sphere PRIVATE Tremula::forest)
