// A shop's events in memory, for tuning and evaluation.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "core/shop/event.h"

namespace rosenets {

// It takes 16 bytes for each event, and about 100 for each visitor.
class EventLog {
 public:
  struct Entry {
    int64_t milliseconds;
    Product product;  // In products().
    EventType type;
  };

  // The event has a time and a type. Those of one millisecond keep their order.
  void Add(const Event& event);

  uint64_t size() const { return size_; }
  const ProductIds& products() const { return products_; }
  // Each visitor's, oldest first.
  const absl::flat_hash_map<std::string, std::vector<Entry>>& visitors() const { return visitors_; }
  // Those before the order, of its visitor or else of its customer.
  std::span<const Entry> Before(const Order& order) const;

 private:
  ProductIds products_;
  absl::flat_hash_map<std::string, std::vector<Entry>> visitors_;
  uint64_t size_ = 0;
};

// The part of `entries` that is before this time.
std::span<const EventLog::Entry> EntriesBefore(std::span<const EventLog::Entry> entries,
                                               int64_t milliseconds);

}  // namespace rosenets
