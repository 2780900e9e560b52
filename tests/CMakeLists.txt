find_package(GTest REQUIRED)
include(GoogleTest)

add_library(rosenets_harness STATIC harness/process.cc twin/twin.cc)
target_link_libraries(rosenets_harness PUBLIC rosenets_core)
target_compile_definitions(rosenets_harness PUBLIC
  ROSENETS_SOURCE_DIR="${PROJECT_SOURCE_DIR}" ROSENETS_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

set(programs ${CMAKE_CURRENT_BINARY_DIR})

# One program for each folder. Unoptimised tests compile in a third of the time.
function(add_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_executable(${folder}_tests ${sources})
  set_target_properties(${folder}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${programs})
  target_compile_options(${folder}_tests PRIVATE -O0)
  target_link_libraries(${folder}_tests PRIVATE rosenets_harness GTest::gmock GTest::gtest_main ${ARGN})
  gtest_discover_tests(${folder}_tests TEST_PREFIX ${folder}. DISCOVERY_MODE PRE_TEST)
endfunction()

add_tests(core)
add_tests(storage rosenets_storage)
add_tests(client rosenets_cli)
add_tests(server rosenets_cli)
add_tests(group rosenets_cli rosenets_group)
add_tests(pipeline rosenets_group)  # Apart from gRPC, so that TSan can run it.
target_sources(pipeline_tests PRIVATE ../server/pipeline.cc)
add_dependencies(client_tests rosenets rosenets-server)
add_dependencies(server_tests rosenets rosenets-server)
add_dependencies(group_tests rosenets rosenets-server)

# The examples: Python's stubs, and the C++ one with the header under the name it is installed by.
set(python ${PROJECT_BINARY_DIR}/python)
file(MAKE_DIRECTORY ${python})
add_custom_command(OUTPUT ${python}/rosenets/v1/recommender_pb2.py
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto --python_out ${python} --pyi_out ${python}
    --grpc_out ${python} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_python_plugin>
    rosenets/v1/recommender.proto
  DEPENDS ../proto/rosenets/v1/recommender.proto)
add_custom_target(python_stubs DEPENDS ${python}/rosenets/v1/recommender_pb2.py)
configure_file(../client/client.h include/rosenets/client.h COPYONLY)
add_executable(storefront ../client/examples/cpp/storefront.cc)
target_include_directories(storefront SYSTEM PRIVATE ${programs}/include)
target_link_libraries(storefront PRIVATE rosenets_client)
set_target_properties(storefront PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${programs})
add_dependencies(client_tests python_stubs storefront)

# Only ./dev bench builds these.
find_package(benchmark REQUIRED)
add_executable(compare EXCLUDE_FROM_ALL
  bench/compare.cc bench/algorithms.cc bench/group.cc bench/redis.cc bench/server.cc)
target_link_libraries(compare PRIVATE rosenets_harness rosenets_cli rosenets_group)
add_dependencies(compare rosenets rosenets-server)
add_executable(inner_loops EXCLUDE_FROM_ALL bench/inner_loops.cc)
target_link_libraries(inner_loops PRIVATE rosenets_harness benchmark::benchmark_main)
set_target_properties(compare inner_loops PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${programs})

# Only ./dev fuzz builds this, with Clang.
add_executable(fuzz EXCLUDE_FROM_ALL fuzz/fuzz.cc ../server/translate.cc)
target_link_libraries(fuzz PRIVATE rosenets_files rosenets_group rosenets_proto -fsanitize=fuzzer)
set_target_properties(fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${programs})
