cmake_minimum_required(VERSION 3.25)
project(RoseNets VERSION 0.4.0 LANGUAGES CXX
  DESCRIPTION "Product recommendations that keep their value when some products become unavailable")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
option(BUILD_TESTING "Build the tests and benchmarks" OFF)

# Warnings are errors only with -DCMAKE_COMPILE_WARNING_AS_ERROR=ON, which CI sets.
# No fused multiply-add, so that every processor computes the same answer.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)
# Clang warns of each `omp simd` loop that it leaves scalar, as under a sanitizer it must.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
add_compile_definitions(ROSENETS_VERSION="${PROJECT_VERSION}")
include_directories(${PROJECT_SOURCE_DIR})

include(cmake/dependencies.cmake)

# scripts/layers.txt says which folder may use which.
include(cmake/folders.cmake)
add_subdirectory(core)
add_subdirectory(proto)
add_subdirectory(storage)
add_subdirectory(server)
add_subdirectory(client)
include(cmake/install.cmake)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
