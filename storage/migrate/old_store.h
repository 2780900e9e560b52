// Moves a store of format 1, 2 or 3 to kFormat.
//
// Orders, catalog entries and erasure marks keep their bytes. A migration gives emails their lower
// case, says which orders' sources are unknown, dates merges, and drops the scorer.
#pragma once

#include "absl/status/status.h"

#include "storage/disk/database.h"
#include "storage/disk/folder.h"
#include "storage/store/erasure_marks.h"

namespace rosenets {

// Migrates the records in a new database, and writes `state` with their digest.
//
// `later_erasures` are marks that the store may lack. Those that name an order by an email with
// capitals are applied here, because nothing matches them once that spelling is gone.
absl::Status MigrateRecords(Database& database, int format, State state,
                            const ErasureMarks& later_erasures);

// Copies the records of an old database into a new one, and migrates them there.
absl::Status CopyAndMigrate(const Database& old, int format, const ErasureMarks& later_erasures,
                            Database& next);

// Migrates the folder's store if it is old, with the guarantees of ReplaceDatabase().
absl::Status Migrate(Folder& folder, const ErasureMarks& later_erasures = {});

}  // namespace rosenets
