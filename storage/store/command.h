// Everything that changes a store. A command carries all that its outcome depends on, the time
// included, so that stores which apply the same commands in the same order agree.
#pragma once

#include <algorithm>
#include <cstdint>
#include <set>
#include <utility>
#include <variant>
#include <vector>

#include "absl/time/time.h"

#include "core/report/experiment_days.h"
#include "core/shop/catalog.h"
#include "core/shop/contacts.h"
#include "core/shop/event.h"
#include "core/shop/limits.h"
#include "core/shop/order.h"
#include "storage/disk/format.h"

namespace rosenets {

struct RecordOrders {
  std::vector<Order> orders;  // Unchecked.
  absl::Time now;
  bool imported = false;  // Whether they are from the shop's past. See ErasureMarks::Admit.
};

struct RecordEvents {
  std::vector<Event> events;  // Unchecked.
  absl::Time now;
  int days = kDefaultEventDays;  // An older event is rejected.
};

// Drops the events that are older than this, of a bounded number of visitors. Repeat it until it
// removes nothing.
struct ExpireEvents {
  int days = kDefaultEventDays;
  absl::Time now;  // In a group, when the log took it.
};

struct UpdateProducts {
  std::vector<ProductUpdate> updates;      // Each has passed CheckProductUpdate.
  absl::Time now;                          // In a group, when the log took it.
  std::vector<ShopProduct> shop_products;  // Each has passed CheckShopProduct. They come first.
  bool from_orders = false;  // See ProductUpdate::FillGapsOf. A product without buyers is skipped.
};

// A customer has at most kMaxMergedIds. Past that, an id without orders makes room (see
// MergeEditor). A merge that still does not fit is rejected, and the rest go on.
struct MergeCustomers {
  std::vector<Merge> pairs;
  absl::Time now;              // In a group, when the log took it.
  bool one_to_one = false;     // Whether to skip a pair if either id is merged with a third.
  bool unless_erased = false;  // Whether to skip one if either id was ever erased.
};

// Erases a customer, with all the ids that were merged with these, also as visitor ids.
struct ForgetCustomer {
  std::vector<CustomerKey> customers;
  absl::Time now;                   // In a group, when the log took it.
  std::vector<OrderSource> orders;  // Further orders to erase, whoever's they are.
};

// Stores another store's erasure marks, and erases what the new ones cover.
struct ImportErasures {
  std::vector<ErasureMark> marks;
};

// Moves the cut-off forward, and drops the older orders of a bounded number of customers.
// Repeat it until it removes nothing. That last time it drops the old merges of customers without
// orders.
struct ExpireOrders {
  absl::Time cutoff;
  absl::Time now;  // In a group, when the log took it.
};

inline constexpr int kMaxRetentionDays = 36'500;

// The cut-off for keeping that many days of orders.
inline absl::Time CutoffAt(absl::Time now, int days) {
  return absl::FromUnixSeconds(absl::ToUnixSeconds(now - days * absl::Hours(24)));
}

// Sets a group's retention and, unless that is zero, acts as ExpireOrders.
struct SetRetention {
  int days = 0;
  ExpireOrders sweep;
};

// Gives a store without orders the settings of the store that its data will come from. Any other
// store ignores it.
struct ImportSettings {
  // A store that has a retention takes neither of these two.
  int retention_days = 0;
  std::optional<absl::Time> cutoff;
  std::set<std::string> ancestors;
};

// Puts a tuning record in the place of the last one.
struct SetTuning {
  std::string record;  // Has passed DecodeTuning, or is empty and removes the last one.
  // State::tunings when the tuning began. If that has moved on, this one comes too late and is
  // dropped. Unset: whichever is there.
  std::optional<uint64_t> replaces;
  absl::Time now;
};

// From here on a group's log has at least this format.
struct UpgradeLog {
  // The store that becomes the group's. Any other becomes LogState::outdated.
  struct Chosen {
    uint64_t position = 0;  // If the log has gone on since, the command comes too late.
    uint64_t fingerprint = 0;
  };

  int format = kFormat;
  std::optional<Chosen> store;
};

// Takes, renews or gives back LogState::tuning_lease. It has no effect while another node holds
// that.
struct LeaseTuning {
  static constexpr absl::Duration kLasts = absl::Seconds(20);

  uint64_t node = 0;
  bool release = false;
  absl::Time now;  // When the log took it.
};

// Widens the days on which the server is known to have served these experiments.
struct NoteExperiments {
  ExperimentDays days;
};

struct NoteContacts {
  Contacts contacts;
};

using Command =
    std::variant<RecordOrders, UpdateProducts, ForgetCustomer, ImportErasures, ExpireOrders,
                 SetTuning, UpgradeLog, MergeCustomers, SetRetention, LeaseTuning, ImportSettings,
                 NoteExperiments, RecordEvents, ExpireEvents, NoteContacts>;

// Whether it may share a commit with other such commands. The rest need one to themselves.
inline bool SharesCommit(const Command& command) {
  // A shop's product may read the catalog of the last commit, and orders' titles its buyers. Those
  // must be the same on all nodes.
  if (const auto* products = std::get_if<UpdateProducts>(&command))
    return !products->from_orders &&
           std::ranges::all_of(products->shop_products, &ShopProduct::only_tracking);
  return std::holds_alternative<RecordOrders>(command) ||
         std::holds_alternative<RecordEvents>(command);
}

// About how much memory it takes.
size_t SizeOf(const Command& command);
// Commands stop joining a commit once it has this size.
inline constexpr size_t kMaxCommitBytes = size_t{8} << 20;

struct Receipt {
  int accepted = 0;  // Orders, events or shop products.
  int duplicates = 0;
  std::vector<std::pair<int, Rejection>> rejections;  // By index.
  uint32_t removed = 0;                               // Orders erased or expired.
  uint32_t removed_events = 0;
  std::set<std::string> erased_ids;  // Of ForgetCustomer: the ids that had orders.
  uint32_t visitor_orders = 0;       // Of ForgetCustomer: those that lost their visitor id.
  uint32_t ambiguous = 0;            // Of MergeCustomers: the pairs that were not one to one.
  uint32_t outdated = 0;  // Of UpdateProducts: those from a file that a newer value held back.
  bool too_late = false;  // Of SetTuning, UpgradeLog and ImportSettings.
  uint64_t position = 0;  // In the group's log, if there is one.
};

}  // namespace rosenets
