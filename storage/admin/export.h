// Reads a store out a page at a time: all of its records, or its named customers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/disk/database.h"
#include "storage/disk/format.h"
#include "storage/store/store.h"

namespace rosenets {

// Sees the store as it was when this was made. Orders that are erased meanwhile stay on disk until
// it is destroyed.
class Export {
 public:
  struct Part {
    bool empty() const {
      return orders.empty() && erasures.empty() && listings.empty() && merges.empty() &&
             shop_products.empty() && tuning.empty() && events.empty();
    }

    std::vector<ErasureMark> erasures;
    std::vector<Order> orders;
    std::vector<std::pair<std::string, Listing>> listings;
    std::vector<Merge> merges;
    std::string tuning;
    std::vector<ShopProduct> shop_products;  // With the action kCopy.
    std::vector<Event> events;
  };

  // Unless `all`, only the orders and the erasures.
  explicit Export(const Database* database, bool all = false)
      : database_(database), all_(all), snapshot_(database->TakeSnapshot()) {}

  // About a megabyte; empty at the end.
  absl::StatusOr<Part> Next();

 private:
  const Database* database_;
  bool all_;
  Database::Snapshot snapshot_;
  std::string next_key_;
};

// Lists the named customers, a page at a time.
struct CustomerPage {
  std::vector<std::string> ids;
  std::optional<CustomerKey> next;  // Nothing after the last page.
};

inline constexpr size_t kMaxListedCustomers = 1'000;  // In a page.

// Those with an order that is not cancelled, by their keys, from `first` on. Merged ids give one:
// that of the latest order. It reads the disk, a bounded amount, and holds nothing between pages.
absl::StatusOr<CustomerPage> ListCustomers(const Store& store, const CustomerKey& first);

}  // namespace rosenets
