#include "core/shop/order_source.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"

#include "core/base/hash.h"
#include "core/base/text.h"
#include "core/shop/email.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

std::string DeletionId(const OrderSource& source) {
  return absl::StrCat("deleted:", source.platform, ":", source.shop, ":", source.id);
}

bool KnownToDiffer(const std::string& a, const std::string& b) {
  return !a.empty() && !b.empty() && a != b;
}

// What all versions together say about the order's source.
OrderSource JoinSources(const OrderSource& sent, std::span<const Order* const> versions) {
  OrderSource joined{.platform = sent.platform,
                     .shop = sent.shop,
                     .id = sent.id,
                     .anonymized = sent.anonymized,
                     .deleted_revision = sent.deleted_revision};
  for (const Order* version : versions) {
    if (!version->source) continue;
    const OrderSource& known = *version->source;
    if (joined.shop.empty()) joined.shop = known.shop;
    // A spreadsheet may have rounded the id in a file, which has no shop.
    if (joined.id.empty() || (sent.shop.empty() && !known.id.empty())) joined.id = known.id;
    joined.anonymized |= known.anonymized;
    joined.deleted_revision = std::max(joined.deleted_revision, known.deleted_revision);
  }
  return joined;
}

// A platform leaves the email out when the reader may not see it, or gives the customer's number
// in its place. Neither says that the order has another customer.
bool LacksEmailOf(const Order& stored, const Order& order, const OrderSource& sent) {
  return order.customer_id.empty() || (IsEmail(stored.customer_id) && !IsEmail(order.customer_id) &&
                                       std::ranges::none_of(sent.other_customer_ids, IsEmail));
}

// Decides between the order and the stored version that counts, which belongs to the same customer
// or to an earlier one.
Verdict ReconcileAcrossCustomers(const Order& stored, absl::Time now, Order& order) {
  const Verdict verdict = Reconcile(&stored, now, order);
  if (verdict != Verdict::kDuplicate) return verdict;

  Order kept = stored;
  FillFromDuplicate(order, kept);
  // Of two versions that differ only in their customer, the last to arrive counts.
  const bool moves = order.customer_id != stored.customer_id && !IsOutdated(order, stored) &&
                     (order.supersede || RankOfVersion(order) == RankOfVersion(stored));
  if (moves) kept.customer_id = order.customer_id;
  kept.order_id = ShopOrderId(stored);
  order = std::move(kept);
  return moves ? Verdict::kAccepted : verdict;
}

// `order` has the shop's own id, and `sent` the one that it came with. An order that Disambiguate()
// gave another id keeps that.
std::string IdToStoreUnder(const Order& order, const Order* stored, const Order& sent) {
  const bool stays_in_place = stored != nullptr && stored->customer_id == order.customer_id &&
                              ShopOrderId(*stored) == order.order_id;
  if (stays_in_place) return stored->order_id;
  return order.order_id == ShopOrderId(sent) ? sent.order_id : order.order_id;
}

}  // namespace

const OrderSource& SourceOf(const Order& order) {
  static const auto& none = *new OrderSource;
  return order.source ? *order.source : none;
}

Order DeletionOf(OrderSource source) {
  std::string id = DeletionId(source);
  return {.order_id = std::move(id), .cancelled = true, .source = std::move(source)};
}

bool IsDeletion(const Order& order) {
  return order.source && order.source->deleted_revision > 0 &&
         order.order_id == DeletionId(*order.source);
}

bool IsSameOrder(const Order& order, const Order& stored) {
  if (!order.source) return false;
  const OrderSource& a = *order.source;
  const bool same_id_and_time =
      ShopOrderId(order) == ShopOrderId(stored) && order.time == stored.time;
  const bool same_key =
      order.customer_id == stored.customer_id && order.order_id == stored.order_id;
  if (!stored.source || !IsFromPlatform(stored)) return same_key || same_id_and_time;

  const OrderSource& b = *stored.source;
  if (a.platform != b.platform || KnownToDiffer(a.id, b.id)) return same_key && same_id_and_time;
  if (KnownToDiffer(a.shop, b.shop)) return same_id_and_time;  // The shop may have a new address.
  // A file does not name its shop, and a deletion has nothing but the id.
  const bool same_shop =
      (!a.shop.empty() && a.shop == b.shop) || IsDeletion(order) || IsDeletion(stored);
  return same_key || same_id_and_time || (same_shop && !a.id.empty() && a.id == b.id);
}

Verdict ReconcileVersions(std::span<const Order* const> stored, absl::Time now, Order& order) {
  const OrderSource sent = SourceOf(order);
  OrderSource source = JoinSources(sent, stored);
  const Order* counting = nullptr;
  for (const Order* version : stored) {
    if (counting == nullptr || std::pair(!IsDeletion(*version), RankOfVersion(*version)) >
                                   std::pair(!IsDeletion(*counting), RankOfVersion(*counting)))
      counting = version;
  }
  if (counting != nullptr && IsDeletion(order)) order = *counting;
  if (counting != nullptr && IsDeletion(*counting)) counting = nullptr;
  if (counting != nullptr && LacksEmailOf(*counting, order, sent))
    order.customer_id = counting->customer_id;
  const Order named{.order_id = order.order_id, .source = order.source};
  order.order_id = std::string(ShopOrderId(named));

  const bool revives =
      source.deleted_revision > 0 && (sent.restored || order.revision > source.deleted_revision);
  // The deletion may also come from an old export, after the order was restored.
  if (revives || (counting != nullptr && counting->revision > source.deleted_revision))
    source.deleted_revision = 0;
  order.cancelled |= source.deleted_revision > 0;
  Verdict verdict = Verdict::kAccepted;
  if (counting == nullptr || revives) {
    Reconcile(nullptr, now, order);
    if (counting != nullptr) FillDetails(*counting, order);
  } else {
    verdict = ReconcileAcrossCustomers(*counting, now, order);
  }

  if (source.deleted_revision > 0) {
    order.cancelled = true;
    order.lines.clear();
  }
  if (source.anonymized) {
    if (counting != nullptr && verdict == Verdict::kDuplicate && !counting->customer_id.empty())
      verdict = Verdict::kAccepted;
    order.customer_id.clear();
    order.visitor_id.clear();
    order.visitor_erased = true;
  }
  if (std::string id = IdToStoreUnder(order, counting, named); id != order.order_id)
    source.order_id = std::exchange(order.order_id, std::move(id));
  order.source = std::move(source);
  return verdict;
}

void Disambiguate(Order& order) {
  if (!order.source) return;
  OrderSource& source = *order.source;
  source.order_id = std::string(ShopOrderId(order));
  const uint64_t hash =
      Mix(Mix(HashText(source.platform), HashText(source.shop)),
          Mix(HashText(source.id), absl::ToUnixSeconds(order.time.value_or(absl::UnixEpoch()))));
  const std::string suffix = absl::StrCat("@", absl::Hex(hash, absl::kZeroPad16));
  const std::string start = source.order_id.substr(0, kMaxIdBytes - suffix.size());
  order.order_id = start.substr(0, ValidUtf8Prefix(start)) + suffix;
}

}  // namespace rosenets
