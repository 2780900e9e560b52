// Copies a peer's store to a new node, for when the log no longer reaches back to the beginning.
//
// The store's files travel over NATS, so nodes need neither each other's addresses nor their
// tokens.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "server/group/log.h"
#include "storage/disk/folder.h"
#include "storage/store/store.h"

namespace rosenets {

// Sends a copy of the store to one new node at a time, on a background thread, while `healthy`
// returns true.
class SnapshotDonor {
 public:
  SnapshotDonor(const Log* log, Store* store, std::function<bool()> healthy);
  ~SnapshotDonor();

 private:
  void Run();
  absl::StatusOr<std::optional<Nats::Message>> AwaitRequest();
  absl::Status Serve(const std::string& reply_subject);

  const Log* log_;
  Store* store_;
  std::function<bool()> healthy_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

// Fills an unfinished folder from one of the group's nodes, and checks the copy as a restore does.
// Returns Unavailable if no node offers a snapshot or the transfer breaks off, and Cancelled once
// `wanted` returns false.
absl::Status FetchSnapshot(const Log& log, const LogIdentity& identity, Folder& folder,
                           absl::FunctionRef<bool()> wanted);

// These two replace a store that is LogState::outdated. The first fetches a snapshot into a folder
// within `data_dir` while that store goes on serving. It tries again until it has one, or until
// `wanted` returns false.
absl::Status FetchReplacement(const Log& log, const Path& data_dir,
                              absl::FunctionRef<bool()> wanted);
// Puts that snapshot in the store's place if it is whole, and otherwise removes it.
absl::Status InstallReplacement(Folder& folder);

}  // namespace rosenets
