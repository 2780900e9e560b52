find_package(prometheus-cpp REQUIRED)
pkg_check_modules(Httplib REQUIRED IMPORTED_TARGET cpp-httplib)

foreach(kind html css js)
  file(READ http/console/console.${kind} console_${kind})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS http/console/console.${kind})
endforeach()
configure_file(http/console_files.h.in include/server/http/console_files.h @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(rosenets_server STATIC ${sources})
target_link_libraries(rosenets_server
  PUBLIC rosenets_storage rosenets_proto
  PRIVATE gRPC::grpc++_reflection CLI11::CLI11 OpenSSL::SSL nlohmann_json::nlohmann_json
    prometheus-cpp::core PkgConfig::Httplib)
target_include_directories(rosenets_server SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/include)

add_executable(rosenets-server main.cc)
target_link_libraries(rosenets-server PRIVATE rosenets_server)
