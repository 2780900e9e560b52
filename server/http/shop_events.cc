#include "server/http/shop_events.h"

#include <algorithm>
#include <utility>

#include "core/base/status_macros.h"
#include "core/shop/email.h"
#include "server/group/log_formats.h"
#include "server/node/call.h"

namespace rosenets {

absl::StatusOr<bool> ShopEvents::Apply(ShopEvent event) {
  if (std::holds_alternative<UnusedEvent>(event)) return false;
  RETURN_IF_ERROR(node_.read_status());
  if (auto* read = std::get_if<PlatformOrder>(&event)) return Record(std::move(read->order));
  if (auto* product = std::get_if<ShopifyProduct>(&event)) return Update(std::move(*product));
  if (auto* product = std::get_if<WooCommerceProduct>(&event)) return Update(std::move(*product));
  return Erase(std::get<Redaction>(event).email);
}

absl::StatusOr<bool> ShopEvents::Record(Order order) {
  const std::string customer = order.customer_id;
  ASSIGN_OR_RETURN(const Receipt receipt, Commit(RecordOrders{{std::move(order)}, node_.Now()}));
  node_.metrics.CountPurchases(receipt);
  if (!receipt.rejections.empty()) {
    const Rejection& rejection = receipt.rejections[0].second;
    // A shop may edit an old order at any time. An error would only get its webhook turned off.
    if (rejection.code == Rejection::Code::kExpired) return false;
    return absl::InvalidArgumentError(rejection.reason);
  }
  RETURN_IF_ERROR(MergeSpellings(customer));
  return true;
}

absl::Status ShopEvents::MergeSpellings(const std::string& email) {
  const std::optional<std::string> lower = LowerCaseEmail(email);
  if (!lower) return absl::OkStatus();
  const CustomerKey given = KeyOfCustomer(email);
  const CustomerKey other = KeyOfCustomer(*lower);
  Command merge = MergeCustomers{{Merge(given, other)}, node_.Now()};
  if (!node_.CheckFormat(merge).ok() ||
      std::ranges::count(Store::View(*node_.store).merges().Of(given), other) > 0)
    return absl::OkStatus();
  // If the order was one that had been erased, no trace of its customer may come back.
  if (!Store::View(*node_.store).HasOrders(given)) return absl::OkStatus();
  return Commit(std::move(merge)).status();
}

template <typename PlatformProduct>
absl::StatusOr<bool> ShopEvents::Update(PlatformProduct product) {
  const std::lock_guard lock(products_mutex_);
  Command command = [&] {
    const Store::View view(*node_.store);
    return UpdateProducts{products_.Take(std::move(product), view.catalog(), view.ids())};
  }();
  auto& change = std::get<UpdateProducts>(command);
  if (change.updates.empty()) return false;
  if (!node_.CheckFormat(command).ok()) DowngradeToFormat1(change);
  RETURN_IF_ERROR(Commit(std::move(command)).status());
  return true;
}

// Orders may have come in lower case alone, and then the two spellings were never merged.
absl::StatusOr<bool> ShopEvents::Erase(const std::string& email) {
  RETURN_IF_ERROR(Commit(ForgetCustomer{KeyOfCustomer(email)}).status());
  if (const std::optional<std::string> lower = LowerCaseEmail(email))
    RETURN_IF_ERROR(Commit(ForgetCustomer{KeyOfCustomer(*lower)}).status());
  return true;
}

absl::StatusOr<Receipt> ShopEvents::Commit(Command command) {
  if (node_.pipeline->full()) return Busy("queued writes");
  return node_.pipeline->Await(std::move(command));
}

}  // namespace rosenets
