add_folder(disk disk PUBLIC rosenets_tune rosenets_products PkgConfig::rocksdb spdlog::spdlog
  PRIVATE rosenets_records_proto rosenets_translate OpenSSL::Crypto PkgConfig::liblz4 PkgConfig::libxxhash)
add_folder(store store PUBLIC rosenets_disk)
add_folder(migrate migrate PUBLIC rosenets_store PRIVATE rosenets_records_proto rosenets_translate)
add_folder(admin admin PUBLIC rosenets_migrate rosenets_report)
