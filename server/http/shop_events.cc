#include "server/http/shop_events.h"

#include <algorithm>
#include <utility>

#include "fmt/ranges.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "server/node/call.h"
#include "server/node/erasures.h"

namespace rosenets {

absl::StatusOr<bool> ShopEvents::Apply(ShopEvent event) {
  if (std::holds_alternative<UnusedEvent>(event)) return false;
  RETURN_IF_ERROR(node_.read_status());
  if (auto* read = std::get_if<PlatformOrder>(&event)) return Record(std::move(*read));
  if (auto* read = std::get_if<PlatformProduct>(&event)) return Update(std::move(*read));
  return Erase(std::get<Redaction>(std::move(event)));
}

absl::StatusOr<bool> ShopEvents::Record(PlatformOrder read) {
  RETURN_IF_ERROR(StoreStockTracking(read));
  UpdateProducts titles = TitlesOf(read);
  ASSIGN_OR_RETURN(const Receipt receipt,
                   Commit(RecordOrders{{std::move(read.order)}, node_.Now()}));
  node_.metrics.purchases.Count(receipt);
  if (!receipt.rejections.empty()) {
    const Rejection& rejection = receipt.rejections[0].second;
    // A shop may edit an old order at any time. An error would only get its webhook turned off.
    if (rejection.code == Rejection::Code::kExpired) return false;
    return absl::InvalidArgumentError(rejection.reason);
  }
  RETURN_IF_ERROR(Update(std::move(titles)).status());
  return true;
}

absl::Status ShopEvents::StoreStockTracking(PlatformOrder& read) {
  ShopProduct tracking{.platform = kShopify, .variants = std::move(read.tracking)};
  if (CheckOrder(read.order, node_.Now()) || !CheckShopProduct(tracking).ok())
    return absl::OkStatus();
  return Update(UpdateProducts{.shop_products = {std::move(tracking)}}).status();
}

// For the products that have no title yet.
UpdateProducts ShopEvents::TitlesOf(const PlatformOrder& read) const {
  UpdateProducts command{.updates = read.TitlesOfProducts(), .from_orders = true};
  const Store::View view(*node_.store);
  std::erase_if(command.updates, [&](const ProductUpdate& update) {
    return !view.catalog().Find(view.ids().Find(update.product_id)).title.empty();
  });
  return command;
}

absl::StatusOr<bool> ShopEvents::Update(PlatformProduct read) {
  if (!read.left_out.empty()) {
    if (const MutexLock lock(mutex_); absl::Now() >= quiet_until_) {
      quiet_until_ = absl::Now() + absl::Minutes(1);
      spdlog::warn(
          "A {} product has a price or link that cannot be read, in {}. The rest is stored.",
          read.product.platform, fmt::join(read.left_out, " and "));
    }
  }
  if (read.product.platform == kWooCommerce) {
    const Store::View view(*node_.store);
    ExpandCategories(view.catalog(), view.ids(), read.product.own.details);
  }
  return Update(UpdateProducts{.shop_products = {std::move(read.product)}});
}

absl::StatusOr<bool> ShopEvents::Update(UpdateProducts command) {
  if (command.updates.empty() && command.shop_products.empty()) return false;
  command.now = absl::Now();
  ASSIGN_OR_RETURN(const Receipt receipt, Commit(std::move(command)));
  return receipt.accepted > 0;
}

absl::StatusOr<bool> ShopEvents::Erase(Redaction redaction) {
  ForgetCustomer command = CommandToForget(node_, redaction.customer_ids);
  command.orders = std::move(redaction.orders);
  RETURN_IF_ERROR(Commit(std::move(command)).status());
  return true;
}

absl::StatusOr<Receipt> ShopEvents::Commit(Command command) {
  if (node_.pipeline->full()) return Busy("queued writes");
  return node_.pipeline->Await(std::move(command));
}

}  // namespace rosenets
