# The library that storefronts link, apart from what only the CLI needs.
add_library(rosenets_client STATIC client.cc connection.cc purchase_stream.cc)
target_link_libraries(rosenets_client PUBLIC rosenets_proto absl::statusor absl::time absl::random_random)
target_compile_features(rosenets_client PUBLIC cxx_std_20)

find_package(ZLIB REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
file(GLOB sources CONFIGURE_DEPENDS files/*.cc)
add_library(rosenets_files STATIC ${sources})
target_link_libraries(rosenets_files
  PUBLIC rosenets_core fmt::fmt
  PRIVATE ZLIB::ZLIB ${CSV_LIBRARY} PkgConfig::RE2 nlohmann_json::nlohmann_json)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(rosenets_cli STATIC ${sources})
target_link_libraries(rosenets_cli PUBLIC rosenets_client rosenets_files nlohmann_json::nlohmann_json)

add_executable(rosenets cli/main.cc)
target_link_libraries(rosenets PRIVATE rosenets_cli CLI11::CLI11)
