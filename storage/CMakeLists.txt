pkg_check_modules(RocksDB REQUIRED IMPORTED_TARGET rocksdb)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(rosenets_storage STATIC ${sources})
target_link_libraries(rosenets_storage
  PUBLIC rosenets_core PkgConfig::RocksDB spdlog::spdlog PRIVATE OpenSSL::Crypto)
