find_package(prometheus-cpp REQUIRED)
pkg_check_modules(Httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(Nats REQUIRED IMPORTED_TARGET libnats)

foreach(kind html css js)
  file(READ http/console/console.${kind} console_${kind})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS http/console/console.${kind})
endforeach()
configure_file(http/console_files.h.in include/server/http/console_files.h @ONLY)

file(GLOB sources CONFIGURE_DEPENDS group/*.cc)
add_library(rosenets_group STATIC ${sources})
target_link_libraries(rosenets_group
  PUBLIC rosenets_storage PRIVATE PkgConfig::Nats absl::random_random nlohmann_json::nlohmann_json)

file(GLOB sources CONFIGURE_DEPENDS *.cc http/*.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(rosenets_server STATIC ${sources})
target_link_libraries(rosenets_server
  PUBLIC rosenets_group rosenets_proto
  PRIVATE gRPC::grpc++_reflection CLI11::CLI11 OpenSSL::SSL nlohmann_json::nlohmann_json
    prometheus-cpp::core PkgConfig::Httplib)
target_include_directories(rosenets_server SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/include)

add_executable(rosenets-server main.cc)
target_link_libraries(rosenets-server PRIVATE rosenets_server)
