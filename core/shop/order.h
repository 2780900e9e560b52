// Orders, the rules that say which version of one counts, and their encoding.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "core/base/bytes.h"
#include "core/shop/money.h"

namespace rosenets {

// Days since 1970, in UTC. Zero stands for an order without a time, which import dates from 1970.
using Day = uint32_t;

struct Line {
  bool operator==(const Line&) const = default;

  std::string product_id;
  int32_t quantity = 1;        // Zero means nothing, and less is a return.
  std::optional<Money> price;  // Of one unit.
  std::string placement;
  // What all its units earned or, in a return, gave back, if that is not the price times those.
  std::optional<Money> total;
};

// What the line earned, which is negative for a return. Zero without a price or a total.
absl::int128 RevenueOf(const Line& line);

// Sets the line's total, unless it follows from the price.
void SetTotal(Money total, Line& line);

// Takes a discount or a refund that names no line off the purchased lines, in proportion to their
// revenue. The parts are whole cents if the amount is, and add up to it, or to all that the lines
// earned.
void SpreadDeduction(Money amount, std::vector<Line>& lines);

// Where an order from a shop platform came from. recommender.proto describes the fields.
struct OrderSource {
  bool operator==(const OrderSource&) const = default;

  std::string platform;
  std::string shop;
  std::string id;
  std::string order_id;
  bool anonymized = false;
  uint64_t deleted_revision = 0;
  // These are never stored.
  bool restored = false;
  bool only_if_stored = false;
  std::vector<std::string> other_customer_ids;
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
  std::string currency;
  std::string visitor_id;
  bool visitor_erased = false;
  std::optional<OrderSource> source;
  bool unpaid = false;  // With `cancelled`: it was never paid, and a newer file may yet pay it.
  // When this version was known to hold: its file's time, or when it replaced another. It is in no
  // digest.
  std::optional<absl::Time> as_of;
};

struct Rejection {
  enum class Code : uint8_t { kInvalid, kTooLarge, kFutureTime, kConflict, kExpired };

  Code code;
  std::string reason;  // A sentence with the cause and the remedy.
};

// Says what is wrong with an order that breaks the API's rules or limits.
std::optional<Rejection> CheckOrder(const Order& order, absl::Time now);

Rejection TooManyLines(size_t lines);
std::optional<Rejection> CheckTime(const char* field, std::optional<absl::Time> time,
                                   absl::Time now);

// Of two versions of an order, the higher one counts.
inline auto RankOfVersion(const Order& order) { return std::pair(order.revision, order.cancelled); }

enum class Verdict : uint8_t { kAccepted, kDuplicate, kConflict };

// Whether a file's version is too old to replace the stored one, whatever else it says.
bool IsOutdated(const Order& order, const Order& stored);

// Decides between a checked order and the stored version, which is null if there is none.
// Details make no difference, but for a price or a total with `supersede`. If the verdict is
// kAccepted, `order` has become the version to store, and has the stored details that it omitted.
Verdict Reconcile(const Order* stored, absl::Time now, Order& order);

// An order's details are its prices, totals, placements, currency and visitor id.
bool HasDetails(const Order& order);
// Gives `order` the details of `other` that it lacks. Lines are matched by product.
void FillDetails(const Order& other, Order& order);

// The same for an equal or older version, whose details count only if it has the same products and
// quantities. An erased visitor id is passed on in any case, and so is a refund in a newer file.
void FillFromDuplicate(const Order& duplicate, Order& stored);
// Removes the details that CheckOrder would reject, for senders whose orders must not be lost.
void DropBadDetails(Order& order);

// The order in which a customer's stored orders are replayed: by time, then by id.
bool ReplaysBefore(const Order& a, const Order& b);

// A platform's revision has the second of its last change above this many bits.
inline constexpr int kRevisionSecondsShift = 30;

Day DayOf(absl::Time time);
inline Day DayOf(const Order& order) { return DayOf(order.time.value_or(absl::UnixEpoch())); }

// Whether it came from a file without times, whose orders are dated within the first second of
// 1970.
inline bool IsUndated(const Order& order) { return order.time < absl::FromUnixSeconds(1); }

// Whether `rosenets import` made this id from an order's content, because the file gave none.
bool IsDerivedOrderId(std::string_view order_id);

bool HasReturn(const Order& order);

std::vector<const Order*> PointersTo(const std::vector<Order>& orders);

// The positional bytes of an order, without its details and its source (see
// proto/translate/stored.h).
ByteWriter& WriteOrder(const Order& order, ByteWriter& out);
Order ReadOrder(ByteReader& in);

}  // namespace rosenets
