// The calls of RocksDB whose signatures differ between the supported versions.
#pragma once

#include <memory>

#include "rocksdb/db.h"

namespace rosenets {

// RocksDB 11 returns an opened database through a unique_ptr, and older versions through a pointer.
// `open` passes its argument on as the last one of DB::Open or DB::OpenForReadOnly.
template <typename Open>
rocksdb::Status OpenInto(std::unique_ptr<rocksdb::DB>& db, Open open) {
#if ROCKSDB_MAJOR >= 10
  return open(&db);
#else
  rocksdb::DB* opened = nullptr;
  rocksdb::Status status = open(&opened);
  db.reset(opened);
  return status;
#endif
}

// Undoes one DisableFileDeletions(). Before RocksDB 9, the default was to undo them all.
inline rocksdb::Status EnableFileDeletionsOnce(rocksdb::DB& db) {
#if ROCKSDB_MAJOR >= 9
  return db.EnableFileDeletions();
#else
  return db.EnableFileDeletions(/*force=*/false);
#endif
}

}  // namespace rosenets
