// Orders, the rules that say which version of one counts, and their encoding.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "core/base/bytes.h"

namespace rosenets {

// Days since 1970, in UTC. Zero stands for an order without a time, which import dates from 1970.
using Day = uint32_t;

struct Line {
  bool operator==(const Line&) const = default;

  std::string product_id;
  int32_t quantity = 1;  // Zero means nothing, and less is a return.
};

// One version of the order that (customer_id, order_id) identifies.
struct Order {
  bool operator==(const Order&) const = default;

  std::string order_id;
  std::string customer_id;         // Empty for a guest.
  std::optional<absl::Time> time;  // A stored order always has one.
  std::vector<Line> lines;         // A stored, cancelled order has none.
  uint64_t revision = 0;
  bool cancelled = false;
  bool supersede = false;  // If it differs from the stored version, it becomes the next revision.
};

struct Rejection {
  enum class Code : uint8_t { kInvalid, kTooLarge, kFutureTime, kConflict, kExpired };

  Code code;
  std::string reason;  // A sentence with the cause and the remedy.
};

// Says what is wrong with an order that breaks the API's rules or limits.
std::optional<Rejection> CheckOrder(const Order& order, absl::Time now);

enum class Verdict : uint8_t { kAccepted, kDuplicate, kConflict };

// Decides between a checked order and the stored version, which is null if there is none.
// If the verdict is kAccepted, `order` has become the version to store.
Verdict Reconcile(const Order* stored, absl::Time now, Order& order);

// The order in which a customer's stored orders are replayed: by time, then by id.
bool ReplaysBefore(const Order& a, const Order& b);

Day DayOf(const Order& order);
bool HasReturn(const Order& order);

std::vector<const Order*> PointersTo(const std::vector<Order>& orders);

// An order as bytes, the same in the store, the log and import's spool.
ByteWriter& WriteOrder(const Order& order, ByteWriter& out);
Order ReadOrder(ByteReader& in);

}  // namespace rosenets
