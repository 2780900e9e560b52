#include "core/shop/contacts.h"

#include <algorithm>

namespace rosenets {

void Contacts::Add(const Contacts& later) {
  last_webhook = std::max(last_webhook, later.last_webhook);
  for (const ShopSync& sync : later.syncs) {
    std::erase_if(syncs, [&](const ShopSync& earlier) { return earlier.shop == sync.shop; });
    syncs.push_back(sync);
    if (syncs.size() > kMaxShops) syncs.erase(syncs.begin());
  }
}

std::optional<absl::Time> Contacts::last_sync() const {
  return syncs.empty() ? std::nullopt : std::optional(syncs.back().end);
}

bool Contacts::SyncIsOverdue(absl::Time now) const {
  return !syncs.empty() && syncs.back().interval > absl::ZeroDuration() &&
         now > syncs.back().end + 3 * syncs.back().interval + absl::Hours(1);
}

}  // namespace rosenets
