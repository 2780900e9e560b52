#include "storage/migrate/old_records.h"

#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/shop/email.h"
#include "core/shop/order_source.h"
#include "core/tune/tuning.h"

namespace rosenets {

void SetSourceUnknown(Order& order) {
  if (!order.source && order.time && !IsUndated(order) && !IsDerivedOrderId(order.order_id))
    order.source = {.platform = kUnknownPlatform};
}

std::optional<Merge> MergeOfSpelling(std::string_view customer_id) {
  if (!LowerCaseEmail(customer_id)) return std::nullopt;
  return Merge(KeyOfSpelling(customer_id), KeyOfCustomer(customer_id));
}

std::optional<std::string> MigrateTuning(std::string_view record) {
  // The body began with the outcome, where it now has a version of 4 or more.
  constexpr uint64_t kOff = 0;
  constexpr uint64_t kOutcomes = 4;
  ByteReader whole(record);
  const std::string_view body = whole.Text();
  const uint64_t outcome = ByteReader(body).Number();
  if (whole.Sortable() != HashText(body) || !whole.done() || outcome >= kOutcomes)
    return std::nullopt;
  return outcome == kOff ? EncodeTuning({}) : "";
}

}  // namespace rosenets
