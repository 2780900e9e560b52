# The library that storefronts link, apart from what only the CLI needs.
add_library(rosenets_client STATIC client.cc connection.cc purchase_stream.cc)
target_link_libraries(rosenets_client PUBLIC rosenets_proto absl::statusor absl::time absl::random_random)
target_compile_features(rosenets_client PUBLIC cxx_std_20)

add_folder(text import/text PUBLIC rosenets_shop fmt::fmt
  PRIVATE ZLIB::ZLIB ${CSV_LIBRARY} PkgConfig::RE2 PkgConfig::libzip PkgConfig::expat)
target_include_directories(rosenets_text SYSTEM PRIVATE ${CSV_INCLUDE_DIR})
add_folder(layouts import/layouts PUBLIC rosenets_text rosenets_platforms PRIVATE PkgConfig::RE2)
add_folder(files import/files PUBLIC rosenets_layouts rosenets_select
  PRIVATE rosenets_translate PkgConfig::RE2)
add_folder(output output PUBLIC rosenets_eval rosenets_report rosenets_proto fmt::fmt
  nlohmann_json::nlohmann_json)
add_folder(batches batches PUBLIC rosenets_client rosenets_translate)
add_folder(sync sync PUBLIC rosenets_batches rosenets_platforms rosenets_output
  PRIVATE PkgConfig::libcurl OpenSSL::Crypto)
add_folder(load cli/load PUBLIC rosenets_client)
add_folder(commands cli/commands PUBLIC rosenets_files rosenets_load rosenets_sync)

add_executable(rosenets cli/main.cc)
target_link_libraries(rosenets PRIVATE rosenets_commands rosenets_logs CLI11::CLI11)
