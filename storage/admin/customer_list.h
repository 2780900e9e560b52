// Lists the named customers, a page at a time.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/store/store.h"

namespace rosenets {

struct CustomerPage {
  std::vector<std::string> ids;
  std::optional<CustomerKey> next;  // Nothing after the last page.
};

inline constexpr size_t kMaxListedCustomers = 1'000;  // In a page.

// Those with an order that is not cancelled, by their keys, from `first` on. Merged ids give one:
// that of the latest order. It reads the disk, a bounded amount, and holds nothing between pages.
absl::StatusOr<CustomerPage> ListCustomers(const Store& store, const CustomerKey& first);

}  // namespace rosenets
