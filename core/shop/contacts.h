// When shops were last heard from, by a sync or a webhook.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

namespace rosenets {

// admin.proto describes the fields.
struct ShopSync {
  bool operator==(const ShopSync&) const = default;

  std::string shop;
  absl::Time start;
  absl::Time full;
  absl::Time end;
  absl::Duration interval;
};

struct Contacts {
  static constexpr size_t kMaxShops = 16;

  bool operator==(const Contacts&) const = default;

  // Each of the later syncs takes the place of its shop's.
  void Add(const Contacts& later);
  std::optional<absl::Time> last_sync() const;
  // Whether the latest sync was to be repeated, and has missed three runs and an hour.
  bool SyncIsOverdue(absl::Time now) const;

  std::vector<ShopSync> syncs;  // The oldest first.
  std::optional<absl::Time> last_webhook;
};

}  // namespace rosenets
