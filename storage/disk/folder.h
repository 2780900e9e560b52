// The data folder and its marker file, which records the store's format, model and stage. The
// marker is checked, and the folder locked, before RocksDB opens anything.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "core/shop/model.h"
#include "storage/disk/files.h"
#include "storage/disk/format.h"

namespace rosenets {

// All of this is decided from one small text file, before RocksDB may touch anything.
class Folder {
 public:
  // What has to happen before the store can be served.
  enum class Stage : uint8_t {
    kReady,
    kCreating,
    kRestoring,   // Or salvaging.
    kRebuilding,  // It was asked for.
    kReplacing,   // A rebuilt database is whole. Claim() finishes this, and never returns it.
  };

  // What the marker says of a store.
  struct Kind {
    Model model = Model::kShop;
    int format = kFormat;
  };

  // What is known of a store that may be damaged anywhere. It stays locked while this lives.
  struct DamagedStore {
    File lock;
    std::optional<Model> model;  // Unset if the marker cannot be read.
    uint64_t acknowledged = 0;   // The last such commit; zero if unknown.
    std::optional<int> format;   // Unset if the marker cannot be read.
  };

  struct Request {
    std::optional<Model> model;  // Unset: the store's own, or `shop` for a new one.
    bool rebuild = false;        // Then the model may differ from the store's.
    bool restore = false;        // Then the folder must hold no store.
  };

  // Creates the folder if need be, and locks it until the result is destroyed. Refuses, untouched,
  // a folder that is in use, foreign, newer or of another model.
  static absl::StatusOr<Folder> Claim(const Path& path, const Request& request);

  // Of the finished store in `path`, which is neither locked nor changed.
  static absl::StatusOr<Kind> Inspect(const Path& path);
  // Changes nothing. Refuses a folder that is in use, newer or without a database.
  static absl::StatusOr<DamagedStore> InspectDamaged(const Path& path);

  // An IdText() that tells a store's backups from another's. A store gets it once it has a backup
  // folder, and passes it on to its copies. Empty if there is none.
  static std::string ReadId(const Path& path);
  // Returns the id, and first makes one if there is none. Thread-safe.
  static absl::StatusOr<std::string> EnsureId(const Path& path);
  // Tells a copy from the store that it came from, which may still be in use. Empty for any other
  // store.
  static std::string ReadCopyId(const Path& path);
  // Gives the folder `to` the id of the store `from`, and a new copy id.
  static absl::Status IdentifyCopy(const Path& from, const Path& to);

  // Whether the store was filled from another, and so may lack that one's later erasures. That
  // holds from the end of a backup, a restore or a salvage until ClearCopied().
  static bool IsCopied(const Path& path);
  static absl::Status ClearCopied(const Path& path);

  // When the store last took a write, by the clock of that time.
  static std::optional<absl::Time> LastWrite(const Path& path);

  static Path DatabaseIn(const Path& path) { return path / "db"; }
  // Where a rebuild works. It counts for nothing until Replace(), and a start removes it.
  static Path NextDatabaseIn(const Path& path) { return path / "db.next"; }

  const Path& path() const { return path_; }
  Model model() const { return model_; }
  Stage stage() const { return stage_; }
  // Of what it holds now: older than kFormat until it is migrated.
  int format() const { return format_; }

  // Discards what it holds, and goes back to the stage kCreating.
  absl::Status StartOver(Model model) { return ClaimUnused({.model = model}); }

  // Records that the stage's work is on disk.
  absl::Status Finish(Kind kind);

  // Ends a rebuild or a migration: the next database, which must be whole, synced and closed,
  // becomes the store, with model() and kFormat. After a crash the folder has all of that or none.
  absl::Status Replace();

  // Like Replace(), with the database of the store in `other`, which is moved. It must be on the
  // same disk, and of kFormat.
  absl::Status ReplaceWith(const Path& other);

  // RocksDB takes some damage to the end of its log for a write that a crash cut short. This count
  // is written after each sync, and never synced itself, so a log that ends before it has lost
  // acknowledged orders.
  void NoteAcknowledged(uint64_t commit);
  absl::Status CheckAcknowledged(uint64_t recovered_commit) const;

 private:
  Folder(Path path, File lock) : path_(std::move(path)), lock_(std::move(lock)) {}

  absl::Status ClaimUnused(const Request& request);
  absl::Status ClaimStore(const Request& request);
  absl::Status FinishReplacing(Kind kind);
  absl::Status WriteMarker(Kind kind, Stage stage);

  Path path_;
  File lock_;
  std::optional<File> acknowledged_;
  Model model_ = Model::kShop;
  int format_ = kFormat;
  Stage stage_ = Stage::kReady;
};

}  // namespace rosenets
