// Builds a new database from the records alone. --rebuild, format migrations and salvage all use
// this.
#pragma once

#include <memory>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/disk/folder.h"

namespace rosenets {

// Passes every record, of whatever kind, to its argument, in the order of the keys.
using RecordSource = absl::FunctionRef<absl::Status(Database::Visit)>;

// Writes the records into a database that has none.
absl::Status IngestRecords(RecordSource records, Database& database);

// Returns the sum that State::records_digest should be.
absl::StatusOr<uint64_t> DigestOfRecords(RecordSource records);
absl::StatusOr<uint64_t> DigestOfRecords(const Database& database);

// Puts all records, with the state, into a new database.
using FillRecords = absl::FunctionRef<absl::Status(Database&)>;

// Copies the records of one database into another. DataLoss unless they have the state's digest.
absl::Status CopyRecords(const Database& from, const State& state, Database& to);

// Opens the records, changing no file, and checks that they reach the last acknowledged commit.
absl::StatusOr<std::unique_ptr<Database>> OpenRecords(const Folder& folder, rocksdb::Env* env);

// Creates a database at `path`, has it filled, and derives the index and a checkpoint from its
// records. If it returns OK, that is synced and closed.
absl::Status BuildDatabase(const Path& path, Model model, rocksdb::Env* env, FillRecords fill);

// Replaces the folder's database by one that is built in that way. It needs room for both. Until
// the new one is whole the store is untouched, whatever fails and whenever the process dies. `work`
// names this in an error.
absl::Status ReplaceDatabase(Folder& folder, rocksdb::Env* env, std::string_view work,
                             FillRecords fill);

// Takes a folder from the stage kRebuilding to kReady. It reads neither the old checkpoint nor the
// old journal.
absl::Status Rebuild(Folder& folder, rocksdb::Env* env);

}  // namespace rosenets
