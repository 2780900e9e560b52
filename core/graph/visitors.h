// Every visitor's latest events, in memory.
#pragma once

#include <atomic>
#include <deque>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"

#include "core/base/epochs.h"
#include "core/base/shared_index.h"
#include "core/graph/customers.h"
#include "core/shop/event.h"

namespace rosenets {

// A number that orders a visitor's events: the time in milliseconds, then the order of arrival
// within that millisecond. Its lowest bits are the type.
class EventStamp {
 public:
  explicit EventStamp(uint64_t bits) : bits_(bits) {}
  // The first of its millisecond. The time is not before 1970.
  EventStamp(absl::Time time, EventType type)
      : bits_(static_cast<uint64_t>(absl::ToUnixMillis(time)) << kTimeShift |
              static_cast<uint64_t>(type)) {}

  uint64_t bits() const { return bits_; }
  int64_t milliseconds() const { return static_cast<int64_t>(bits_ >> kTimeShift); }
  absl::Time time() const { return absl::FromUnixMillis(milliseconds()); }
  EventType type() const { return static_cast<EventType>(bits_ & kTypeMask); }
  // The next in the order of arrival. After a million, it is of the next millisecond.
  EventStamp Next(EventType type) const {
    return EventStamp(((bits_ | kTypeMask) + 1) | static_cast<uint64_t>(type));
  }

  // Flips the bits of the time, so that later milliseconds come first. Doing it twice changes
  // nothing.
  EventStamp WithTimeReversed() const { return EventStamp(bits_ ^ (UINT64_MAX << kTimeShift)); }

 private:
  static constexpr int kTimeShift = 22;
  static constexpr uint64_t kTypeMask = 3;

  uint64_t bits_;
};

// It holds a hash in place of the product's id, so an id that the shop does not have costs nothing
// more.
struct HeldEvent {
  EventStamp stamp;
  uint64_t product_hash;
};

// One thread writes, and any may read. It takes 16 bytes for each event, and 90 for each visitor.
class Visitors {
 public:
  using Changes = absl::flat_hash_map<CustomerKey, std::vector<HeldEvent>>;

  explicit Visitors(Epochs* epochs);
  ~Visitors();
  Visitors(const Visitors&) = delete;
  Visitors& operator=(const Visitors&) = delete;

  // Oldest first. A reader needs a guard of `epochs`.
  std::span<const HeldEvent> Of(const CustomerKey& key) const;
  // It takes many short guards, so it does not hold the writer back.
  void ForEach(absl::FunctionRef<void(const CustomerKey&, std::span<const HeldEvent>)> visit) const;

  // Replaces these visitors' events. A visitor without any is removed.
  void Apply(Changes changes);

  uint64_t size() const { return size_; }
  uint64_t events() const { return events_; }
  uint64_t version() const { return version_; }  // It rises with each change.

 private:
  struct Visitor {
    const CustomerKey& key() const { return id; }
    uint64_t hash() const { return Customer::Hash(id); }

    CustomerKey id;
    std::vector<HeldEvent> events;
  };

  static constexpr size_t kShards = 64;
  static size_t ShardOf(const CustomerKey& key) {
    return static_cast<uint8_t>(key.back()) % kShards;
  }

  Epochs* epochs_;
  std::deque<SharedIndex<Visitor>> shards_;  // They own their entries.
  std::atomic<uint64_t> size_ = 0;
  std::atomic<uint64_t> events_ = 0;
  std::atomic<uint64_t> version_ = 0;
};

// Appends those whose products have a number. A reader needs a guard for `ids`.
void AppendKnown(std::span<const HeldEvent> events, const ProductIds& ids,
                 std::vector<KnownEvent>& known);

}  // namespace rosenets
