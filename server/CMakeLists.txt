set(type.html "text/html; charset=utf-8")
set(type.css "text/css; charset=utf-8")
set(type.js "text/javascript; charset=utf-8")
set(type.svg "image/svg+xml")
file(GLOB paths CONFIGURE_DEPENDS http/console/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${paths})
foreach(path ${paths})
  cmake_path(GET path FILENAME name)
  cmake_path(GET path EXTENSION extension)
  file(READ ${path} content)
  string(APPEND console_files "{\"/${name}\", \"${type${extension}}\", R\"embedded(${content})embedded\"},\n")
endforeach()
configure_file(http/console_files.h.in include/server/http/console_files.h @ONLY)

add_folder(access access PUBLIC rosenets_disk PRIVATE gRPC::grpc++ OpenSSL::SSL)
add_folder(group group
  PUBLIC rosenets_admin PRIVATE rosenets_records_proto rosenets_translate PkgConfig::libnats Boost::url absl::random_random nlohmann_json::nlohmann_json)
add_folder(host host PUBLIC rosenets_disk)
add_folder(node node PUBLIC rosenets_access rosenets_group rosenets_host rosenets_translate)
# Reflection describes every linked file, also one of which no code is called.
add_folder(rpc rpc PUBLIC rosenets_node PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,rosenets_reflection_proto>)
add_folder(http http
  PUBLIC rosenets_node rosenets_platforms
  PRIVATE nlohmann_json::nlohmann_json prometheus-cpp::core Boost::iostreams Boost::url)
target_include_directories(rosenets_http SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/include)

add_executable(rosenets-server main.cc config.cc config_file.cc logging.cc server.cc)
target_link_libraries(rosenets-server
  PRIVATE rosenets_rpc rosenets_http rosenets_logs CLI11::CLI11 nlohmann_json::nlohmann_json)
