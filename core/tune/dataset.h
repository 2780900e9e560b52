// A shop's orders and catalog in memory, for tuning and evaluation.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/time/time.h"

#include "core/base/bytes.h"
#include "core/graph/graph_builder.h"
#include "core/score/similarity_index.h"
#include "core/shop/catalog.h"
#include "core/shop/customer_state.h"
#include "core/shop/order.h"
#include "core/tune/event_log.h"

namespace rosenets {

// Holds every customer's orders in a compact form: about three bytes a line and eight an order.
// Products are numbered, and order ids are dropped once they have put the orders in sequence.
class Dataset {
 public:
  // Where an order is among the bytes of its customer.
  struct Place {
    uint32_t customer;
    uint32_t offset;
  };

  // Adds all of one customer's orders, with one version of each, in any order.
  void Add(std::vector<Order> orders);
  void Add(const std::string& product_id, const Listing& listing) {
    listings_[product_id] = listing;
  }
  void Add(const ProductUpdate& update) { update.ApplyTo(listings_[update.product_id]); }

  void Add(const Event& event) { events_->Add(event); }
  // Whether an order or the catalog has the product.
  bool Knows(const std::string& product_id) const {
    return products_->Find(product_id) != kUnknownProduct || listings_.contains(product_id);
  }

  // Returns the same catalog and events, and what `edit` leaves of each customer's orders.
  Dataset Edited(absl::FunctionRef<void(uint32_t customer, std::vector<Order>&)> edit) const;

  // Customers are numbered from zero. Each guest's order is a customer of its own.
  uint32_t customers() const { return customers_.size(); }
  // These count the orders that are not cancelled: all of them, and those without a time.
  uint64_t orders() const { return orders_; }
  uint64_t untimed_orders() const { return untimed_orders_; }
  Day newest_day() const { return newest_day_; }
  const EventLog& events() const { return *events_; }

  // The customer's id and, for a guest, the order's.
  std::pair<std::string_view, std::string_view> NameOf(uint32_t customer) const;
  // Visits a customer's orders in the order of their replay. Only a guest's has an order id.
  void ForEachOrder(uint32_t customer, absl::FunctionRef<void(Place, Order&)> visit) const;
  std::vector<Order> OrdersOf(uint32_t customer) const;
  Order OrderAt(Place place) const;
  Catalog CatalogIn(ProductIds& ids, bool with_parents = true) const;
  // Returns the index that a tuned store of this data would have, or nothing once `wanted` is
  // false.
  std::optional<SimilarityIndex> SimilarityIn(
      ProductIds& ids, SimilarityIndex::Wanted wanted = [] { return true; }) const;
  // Returns the families by which hits are counted.
  std::shared_ptr<const Families> FamiliesIn(ProductIds& ids) const;
  // Returns a builder for the graph that lists are chosen on.
  GraphBuilder BuilderIn(Model model, ProductIds& ids) const;

  // To show what parents gain: lists are then tuned and chosen as if there were none, and only
  // their hits still count by family.
  void IgnoreParents() { ignores_parents_ = true; }
  bool ignores_parents() const { return ignores_parents_; }

 private:
  Order ReadOrder(uint32_t customer, ByteReader& in) const;

  std::deque<std::string> customers_;
  std::unique_ptr<ProductIds> products_ = std::make_unique<ProductIds>();
  uint64_t orders_ = 0;
  uint64_t untimed_orders_ = 0;
  Day newest_day_ = 0;
  std::map<std::string, Listing> listings_;
  std::shared_ptr<EventLog> events_ = std::make_shared<EventLog>();
  bool ignores_parents_ = false;
};

// Makes a Dataset of orders as they come from files, and decides between the versions of an order
// as a store would. A named customer's orders must come together, and so must the versions of a
// guest's.
class DatasetBuilder {
 public:
  void Add(Order order, absl::Time now);
  Dataset Finish();

 private:
  Dataset data_;
  std::vector<Order> orders_;                        // Of the last customer.
  absl::flat_hash_map<std::string, size_t> places_;  // In `orders_`, by order id.
};

// Computes a customer's state from their orders, which are sorted by ReplaysBefore.
CustomerState StateOf(std::span<const Order* const> orders, Model model, ProductIds& ids);
// Counts the orders that are not cancelled.
uint32_t CountOrders(std::span<const Order* const> orders);
// Returns each product once, in the order of first appearance.
std::vector<Product> Distinct(std::span<const Product> products);

// Removes the last family of the sequence from `state`, and returns one of its members. Returns
// nothing if the customer has no other family.
std::optional<Product> TakeLastFamily(const Families& families, CustomerState& state);

template <typename Goes>
void RemoveFrom(CustomerState& state, Goes goes) {
  std::erase_if(state.sequence, goes);
  std::erase_if(state.history, [&](const OwnedProduct& owned) { return goes(owned.product); });
}

}  // namespace rosenets
