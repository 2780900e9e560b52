include(GoogleTest)

add_library(rosenets_harness STATIC harness/process.cc reference/reference.cc)
target_link_libraries(rosenets_harness PUBLIC rosenets_eval)
target_compile_definitions(rosenets_harness PUBLIC
  ROSENETS_SOURCE_DIR="${PROJECT_SOURCE_DIR}" ROSENETS_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

set(programs ${CMAKE_CURRENT_BINARY_DIR})

# add_tests(NAME FOLDERS FOLDER... LINK LIBRARY...) makes one program. Unoptimised tests compile in
# a third of the time.
function(add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 with "" "" "FOLDERS;LINK")
  list(TRANSFORM with_FOLDERS APPEND /*.cc)
  file(GLOB sources CONFIGURE_DEPENDS ${with_FOLDERS})
  add_executable(${name}_tests ${sources})
  set_target_properties(${name}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${programs})
  target_compile_options(${name}_tests PRIVATE -O0)
  target_link_libraries(${name}_tests PRIVATE rosenets_harness GTest::gmock GTest::gtest_main ${with_LINK})
  gtest_discover_tests(${name}_tests TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST)
endfunction()

add_tests(core FOLDERS core/* LINK rosenets_platforms rosenets_report)
add_tests(storage FOLDERS storage/* LINK rosenets_admin)
add_tests(client FOLDERS client/* LINK rosenets_commands OpenSSL::Crypto)
add_tests(server FOLDERS server server/access server/rpc server/http
  LINK rosenets_commands rosenets_http OpenSSL::Crypto)
add_tests(group FOLDERS server/group LINK rosenets_commands rosenets_group)
add_tests(node FOLDERS server/node LINK rosenets_node)  # It starts no gRPC, so TSan can run it.
add_dependencies(client_tests rosenets rosenets-server)
add_dependencies(server_tests rosenets rosenets-server)
add_dependencies(group_tests rosenets rosenets-server)

add_test(NAME docs.TheReferenceListsEveryCommandFlagVariableAndMetric
  COMMAND ${PROJECT_SOURCE_DIR}/scripts/reference.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} --check)

# Libraries that tests preload into a server.
foreach(shim clock disk resolver)
  add_library(${shim}_shim MODULE harness/${shim}_shim.cc)
  set_target_properties(${shim}_shim PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${programs})
  string(TOUPPER ${shim} name)
  foreach(tests server_tests group_tests client_tests)
    target_compile_definitions(${tests} PRIVATE ROSENETS_${name}_SHIM="$<TARGET_FILE:${shim}_shim>")
    add_dependencies(${tests} ${shim}_shim)
  endforeach()
endforeach()

# The examples: Python's stubs, and the C++ one with the header under the name it is installed by.
set(python ${PROJECT_BINARY_DIR}/python)
file(MAKE_DIRECTORY ${python})
add_custom_command(OUTPUT ${python}/rosenets/v1/recommender_pb2.py
  COMMAND ${PROTOC} -I ${PROJECT_SOURCE_DIR}/proto --python_out ${python} --pyi_out ${python}
    --grpc_out ${python} --plugin=protoc-gen-grpc=${GRPC_PYTHON_PLUGIN}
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
add_executable(compare EXCLUDE_FROM_ALL
  bench/compare.cc bench/algorithms.cc bench/group.cc bench/kinds.cc bench/redis.cc bench/server.cc
  bench/events.cc bench/growth.cc bench/sales_report.cc bench/sizing.cc)
target_link_libraries(compare PRIVATE rosenets_harness rosenets_commands rosenets_group)
add_dependencies(compare rosenets rosenets-server)
add_executable(inner_loops EXCLUDE_FROM_ALL bench/inner_loops.cc)
target_link_libraries(inner_loops PRIVATE rosenets_harness benchmark::benchmark_main)
set_target_properties(compare inner_loops PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${programs})

# Only ./dev fuzz builds this, with Clang.
add_executable(fuzz EXCLUDE_FROM_ALL fuzz/fuzz.cc)
target_link_libraries(fuzz PRIVATE rosenets_files rosenets_sync rosenets_http rosenets_logs -fsanitize=fuzzer)
set_target_properties(fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${programs})
