# Builds against an installed RoseNets: cmake -S . -B build && cmake --build build
cmake_minimum_required(VERSION 3.25)
project(Storefront C CXX)
find_package(RoseNets REQUIRED)
add_executable(storefront storefront.cc)
target_link_libraries(storefront PRIVATE RoseNets::client)
