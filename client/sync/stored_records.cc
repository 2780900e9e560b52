#include "client/sync/stored_records.h"

#include <algorithm>

#include "absl/strings/numbers.h"

#include "core/base/status_macros.h"

namespace rosenets::cli {

absl::StatusOr<StoredRecords> StoredRecords::Load(Client& client, const ShopApi::Shop& shop,
                                                  bool products) {
  v1::ListShopRecordsRequest request;
  request.set_platform(shop.platform);
  request.set_shop(shop.name);
  request.set_products(products);
  // An order may pass out of sight while the sync runs.
  const absl::Time visible =
      products ? absl::InfinitePast()
               : shop.visible_since.value_or(absl::InfinitePast()) + absl::Hours(24 * 2);
  StoredRecords stored;
  RETURN_IF_ERROR(client.ListShopRecords(request, [&](const v1::ShopRecord& record) {
    if (absl::FromUnixSeconds(record.placed()) < visible) return;
    stored.live_ += record.deleted() ? 0 : 1;
    if (!record.name().empty() && !record.deleted()) stored.names_.push_back(record.name());
    if (uint64_t id = 0; absl::SimpleAtoi(record.id(), &id) && id > 0)
      stored.records_.push_back(
          {id, static_cast<uint32_t>(record.changed()), record.deleted(), record.from_file()});
  }));
  std::ranges::sort(stored.records_, {}, &Record::id);
  return stored;
}

std::span<StoredRecords::Record> StoredRecords::Find(uint64_t id) {
  const auto found = std::ranges::equal_range(records_, id, {}, &Record::id);
  return {found.begin(), found.end()};
}

bool StoredRecords::HasDeleted(const std::string& id) {
  uint64_t number = 0;
  return absl::SimpleAtoi(id, &number) && std::ranges::any_of(Find(number), &Record::deleted);
}

}  // namespace rosenets::cli
