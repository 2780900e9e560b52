find_package(prometheus-cpp REQUIRED)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(rosenets_server STATIC ${sources})
target_link_libraries(rosenets_server
  PUBLIC rosenets_storage rosenets_proto prometheus-cpp::core
  PRIVATE gRPC::grpc++_reflection CLI11::CLI11 OpenSSL::SSL nlohmann_json::nlohmann_json)

add_executable(rosenets-server main.cc)
target_link_libraries(rosenets-server PRIVATE rosenets_server)
