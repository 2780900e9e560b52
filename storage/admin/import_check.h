// Detects that a store already holds a file's orders under other ids.
//
// An order is identified by its customer and its order id, and an order without an id gets one
// derived from its content. If a file is imported again with another customer, order or time
// column, the store therefore sees neither duplicates nor conflicts, and counts every order twice.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/store/store.h"

namespace rosenets {

// Some of a file's orders. admin.proto explains this and the result, under CheckImport.
struct ImportSample {
  std::vector<Order> sampled_orders;
  std::vector<Order> customer_orders;
  std::vector<std::string> guest_ids;
};

struct ImportCheck {
  enum class StoredAs : uint8_t { kNothing, kGuestId, kOtherOrders, kGuests, kOtherCustomers };

  StoredAs stored_as = StoredAs::kNothing;
  std::string example;
  std::vector<std::string> sample_order_ids;
};

// It reads a bounded sample of the store, and the orders of the customers that `file` names.
absl::StatusOr<ImportCheck> CheckImport(const Store& store, ImportSample file);

}  // namespace rosenets
