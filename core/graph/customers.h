// Keeps every customer's state in memory.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/time/time.h"

#include "core/base/epochs.h"
#include "core/base/shared_index.h"
#include "core/graph/graph_change.h"
#include "core/shop/customer_state.h"

namespace rosenets {

// An evenly spread hash that stands for a named customer or for one guest's order.
using CustomerKey = std::array<char, 16>;

// A summary of a customer's stored orders, which lets the writer append without reading them.
struct OrderSummary {
  // Counts one more stored order.
  void Add(const Order& order);
  // Whether `order` would be replayed after all that were added.
  bool EndsBefore(const Order& order) const;
  bool empty() const { return orders == 0 && cancelled_orders == 0; }
  bool operator==(const OrderSummary&) const = default;

  absl::Time earliest;
  absl::Time latest;
  std::string latest_order_id;
  uint32_t orders = 0;  // Not cancelled.
  uint32_t cancelled_orders = 0;
  bool named = false;
};

// A change to one customer, as the journal stores it. With `replaces` set, it is also how a
// checkpoint stores a customer.
struct CustomerChange {
  CustomerKey key{};
  OrderSummary summary;   // As it now is. An empty one removes the customer.
  bool replaces = false;  // Whether `state` is the whole state, or goes on its end.
  CustomerState state;
  std::vector<BasketChange> baskets;  // Of the orders that came and went. Not in a checkpoint.
};

// About 200 bytes, and 16 to 32 for each product held.
class Customer {
 public:
  explicit Customer(const CustomerKey& key) : key_(key) {}

  static uint64_t Hash(const CustomerKey& key) {
    uint64_t hash = 0;
    std::memcpy(&hash, key.data(), sizeof hash);
    return hash;
  }
  const CustomerKey& key() const { return key_; }
  uint64_t hash() const { return Hash(key_); }

  // The customer's products, oldest first. If a product appears twice, only its last entry counts.
  // Any thread may call it.
  std::span<const OwnedProduct> history() const;
  // What the customer has returned. It may include products that they have bought again since. Any
  // thread may call it.
  std::span<const Product> returned() const { return shared_log_.load()->returned; }
  // The number of orders that are not cancelled. Any thread may call it.
  uint32_t orders() const { return orders_.load(std::memory_order_relaxed); }

  // The functions from here on are for the writer's thread only.
  const OrderSummary& summary() const { return summary_; }
  // Returns the customer's entry for the product. Its `times` is zero if they do not have it.
  OwnedProduct Held(Product product) const;
  bool HasEverBought(Product product) const;
  CustomerState state() const;

 private:
  friend class Customers;

  // Only appended to, so that a purchase does not copy the history. A full one is replaced.
  struct Log {
    std::atomic<size_t> size;
    std::vector<OwnedProduct> entries;
    std::vector<Product> returned;
  };

  void SetSummary(const OrderSummary& summary);
  void Replace(const CustomerState& state, size_t spare, Epochs& epochs);
  void Extend(const CustomerState& tail, Epochs& epochs, GraphChange& change);

  CustomerKey key_;
  std::atomic<const Log*> shared_log_{nullptr};
  std::unique_ptr<Log> log_;
  std::vector<Product> sequence_;
  std::unique_ptr<absl::flat_hash_map<Product, OwnedProduct>> held_;  // Only for a long history.
  [[no_unique_address]] OrderSummary summary_;  // So that orders_ fits into its padding.
  std::atomic<uint32_t> orders_{0};
};

// One thread at a time may change it. Others may call Find() and Customer::history() meanwhile,
// under a guard of `epochs`.
class Customers {
 public:
  struct Totals {
    bool operator==(const Totals&) const = default;

    uint64_t orders = 0;
    uint64_t cancelled_orders = 0;
    uint64_t named = 0;  // With an order that is not cancelled.
  };

  explicit Customers(Epochs* epochs) : epochs_(epochs), index_(epochs) {}
  ~Customers();
  Customers(const Customers&) = delete;
  Customers& operator=(const Customers&) = delete;

  // Null for a customer with no stored order.
  const Customer* Find(const CustomerKey& key) const {
    return index_.Find(key, Customer::Hash(key));
  }

  // Applies the change, and adds its effect on the graph to `graph_change`.
  void Apply(const CustomerChange& change, GraphChange& graph_change);
  // Adds a customer from a checkpoint. The checkpoint's graph already counts them.
  void Restore(const CustomerChange& stored);

  void ForEach(absl::FunctionRef<void(const Customer&)> visit) const;
  const Totals& totals() const { return totals_; }

 private:
  void Count(const OrderSummary& summary, int64_t sign);

  Epochs* epochs_;
  SharedIndex<Customer> index_;  // Its entries are owned here.
  Totals totals_;
};

}  // namespace rosenets
