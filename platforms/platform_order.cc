#include "platforms/platform_order.h"

#include <algorithm>

#include "core/base/hash.h"

namespace rosenets {

void PlatformOrder::Finalize(absl::Time updated) {
  constexpr int64_t kLastSecond = (int64_t{1} << 33) - 1;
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
  const uint64_t seconds = std::clamp<int64_t>(absl::ToUnixSeconds(updated), 0, kLastSecond);
  order.revision = seconds << 30 | static_cast<uint64_t>(state) << 28 |
                   (kMaxUnits - std::min(units, kMaxUnits)) << 12 | (Mix(hash) & 0xfff);
}

}  // namespace rosenets
