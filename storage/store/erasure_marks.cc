#include "storage/store/erasure_marks.h"

#include <algorithm>

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/shop/email.h"
#include "core/shop/order_source.h"
#include "storage/disk/events.h"

namespace rosenets {

bool ErasureMarks::Add(const ErasureMark& mark) {
  if (Covers(mark)) return false;
  digest_ += HashText(mark.ToBytes());
  if (!mark.customer_erased) {
    orders_.insert(mark.hash);
    if (!IsAlias(mark.hash)) ++erased_orders_;
    return true;
  }
  if (const std::optional<absl::Time> earlier = ErasureOf(mark.hash))
    digest_ -= HashText(ErasureMark{mark.hash, earlier}.ToBytes());
  customers_[mark.hash] = *mark.customer_erased;
  return true;
}

bool ErasureMarks::Covers(const ErasureMark& mark) const {
  return mark.customer_erased ? ErasureOf(mark.hash) >= mark.customer_erased
                              : orders_.contains(mark.hash);
}

bool ErasureMarks::HasErased(const Order& order) const {
  if (orders_.empty()) return false;
  // A mark cannot be migrated, so this also looks for those that earlier formats made: from an
  // email as it was spelt, and without the tag of an alias.
  const auto as_spelt = [&](const std::string& customer_id) {
    const Order key{order.order_id, customer_id};
    const OrderHash under = HashOfOrderUnder(KeyOfBuyer(key), order.order_id);
    return orders_.contains(HashOfOrder(key)) || orders_.contains(AsAlias(under)) ||
           orders_.contains(under);
  };
  const auto in_any_case = [&](const std::string& customer_id) {
    const std::optional<std::string> lower = LowerCaseEmail(customer_id);
    return as_spelt(customer_id) || (lower && as_spelt(*lower));
  };
  if (in_any_case(order.customer_id)) return true;
  if (!order.source || !IsFromPlatform(order)) return false;
  return orders_.contains(HashOfIdAndTime(order)) ||
         orders_.contains(HashOfPlatformId(*order.source, /*with_shop=*/true)) ||
         std::ranges::any_of(order.source->other_customer_ids, in_any_case);
}

bool ErasureMarks::HasErasedEvent(const CustomerKey& visitor, absl::Time time) const {
  return time < std::max(ErasureOf(visitor), ErasureOf(KeyOfErasedEvents(visitor)));
}

std::optional<absl::Time> ErasureMarks::ErasureOf(const CustomerKey& customer) const {
  const auto found = customers_.find(customer);
  return found == customers_.end() ? std::nullopt : std::optional(found->second);
}

bool ErasureMarks::Admit(Order& order) const {
  if (customers_.empty()) return true;
  const auto erased_later = [&](const std::string& id) {
    const std::optional<absl::Time> erasure =
        id.empty() ? std::nullopt : ErasureOf(KeyOfCustomer(id));
    return erasure && PlacedBefore(order, *erasure);
  };
  if (erased_later(order.customer_id)) return false;
  if (erased_later(order.visitor_id)) {
    order.visitor_id.clear();
    order.visitor_erased = true;
  }
  if (order.source && std::ranges::any_of(order.source->other_customer_ids, erased_later))
    order.source->only_if_stored = true;
  return true;
}

bool PlacedBefore(const Order& order, absl::Time erasure) {
  if (!order.time) return true;
  const bool whole_second = *order.time == absl::FromUnixSeconds(absl::ToUnixSeconds(*order.time));
  return *order.time + (whole_second ? absl::Seconds(1) : absl::ZeroDuration()) <= erasure;
}

absl::StatusOr<std::vector<ErasureMark>> ReadErasureMarks(const Database& database) {
  std::vector<ErasureMark> marks;
  RETURN_IF_ERROR(database.Scan(ColumnFamily::kRecords, kErasurePrefix,
                                [&](std::string_view key, std::string_view value) {
                                  ASSIGN_OR_RETURN(marks.emplace_back(), DecodeErasure(key, value));
                                  return absl::OkStatus();
                                }));
  return marks;
}

}  // namespace rosenets
