#include "core/platforms/platform_order.h"

#include <algorithm>

#include "core/base/hash.h"
#include "core/shop/limits.h"
#include "core/shop/order_source.h"

namespace rosenets {

namespace {

uint64_t SecondsOfRevision(absl::Time time) {
  return std::clamp<int64_t>(absl::ToUnixSeconds(time), 0, (int64_t{1} << 33) - 1);
}

}  // namespace

uint64_t PlatformOrder::LastRevisionAt(absl::Time time) {
  return ((SecondsOfRevision(time) + 1) << kRevisionSecondsShift) - 1;
}

void PlatformOrder::SetSource(std::string platform, std::string id,
                              std::vector<std::string> other_customer_ids) {
  if (id.size() > kMaxPlatformIdBytes) id.clear();
  std::erase_if(other_customer_ids, [&](const std::string& other) {
    return other.empty() || other == order.customer_id || other.size() > kMaxIdBytes;
  });
  order.source = {.platform = std::move(platform),
                  .id = std::move(id),
                  .other_customer_ids = std::move(other_customer_ids)};
}

void PlatformOrder::Finalize(absl::Time updated) {
  DropBadDetails(order);
  constexpr uint64_t kMaxUnits = 0xffff;
  uint64_t units = 0;
  uint64_t hash = absl::ToUnixSeconds(order.time.value_or(absl::UnixEpoch()));
  std::vector<Line> all = std::exchange(order.lines, {});
  std::vector<std::string> all_titles = std::exchange(titles, {});
  for (size_t i = 0; i < all.size(); ++i) {
    if (all[i].quantity == 0) continue;
    units += std::max(all[i].quantity, 0);
    hash = Mix(Mix(hash, HashText(all[i].product_id)), all[i].quantity);
    order.lines.push_back(std::move(all[i]));
    titles.push_back(std::move(all_titles[i]));
  }
  if (order.lines.empty() && state == OrderState::kPaid) state = OrderState::kCancelled;
  order.cancelled = state != OrderState::kPaid;
  order.unpaid = state == OrderState::kUnpaid;
  order.revision = SecondsOfRevision(updated) << kRevisionSecondsShift |
                   static_cast<uint64_t>(state) << 28 |
                   (kMaxUnits - std::min(units, kMaxUnits)) << 12 | (Mix(hash) & 0xfff);
}

std::vector<ProductUpdate> PlatformOrder::TitlesOfProducts() const {
  std::vector<ProductUpdate> updates;
  for (size_t i = 0; !order.cancelled && i < order.lines.size(); ++i) {
    if (titles[i].empty()) continue;
    const std::string& id = order.lines[i].product_id;
    ProductUpdate& update =
        updates.emplace_back(ProductUpdate{.product_id = id, .title = titles[i]});
    if (std::ranges::count(former_products, id) > 0) update.hidden = true;
    FitDetails(update);
  }
  return updates;
}

Order DeletedOrder(std::string platform, std::string shop, std::string id, absl::Time until) {
  return DeletionOf({.platform = std::move(platform),
                     .shop = std::move(shop),
                     .id = std::move(id),
                     .deleted_revision = PlatformOrder::LastRevisionAt(until)});
}

}  // namespace rosenets
