#include "server/node/shop_record_pages.h"

#include "core/base/status_macros.h"
#include "core/shop/order_source.h"
#include "storage/disk/format.h"

namespace rosenets {

bool ShopRecordPages::IsOfShop(const std::string& platform, const std::string& shop) const {
  return platform == request_.platform() && (shop.empty() || shop == request_.shop());
}

absl::Status ShopRecordPages::AddOrder(std::string_view value) {
  ASSIGN_OR_RETURN(const Order order, DecodeOrder(value));
  const OrderSource& source = SourceOf(order);
  if (source.id.empty() || !IsOfShop(source.platform, source.shop)) return absl::OkStatus();
  v1::ShopRecord& record = *page_.add_records();
  record.set_id(source.id);
  record.set_changed(static_cast<int64_t>(order.revision >> kRevisionSecondsShift));
  record.set_placed(absl::ToUnixSeconds(order.time.value_or(absl::UnixEpoch())));
  record.set_deleted(source.deleted_revision > 0);
  record.set_from_file(source.shop.empty());
  return absl::OkStatus();
}

absl::Status ShopRecordPages::AddProduct(std::string_view value) {
  ASSIGN_OR_RETURN(const ShopProduct product, DecodeShopProduct(value));
  if (product.only_tracking() || !IsOfShop(product.platform, product.shop)) return absl::OkStatus();
  v1::ShopRecord& record = *page_.add_records();
  record.set_id(product.own.id);
  if (product.shop.empty()) record.set_name(product.name());
  record.set_deleted(product.own.deleted_version > 0);
  record.set_from_file(product.shop.empty());
  return absl::OkStatus();
}

absl::StatusOr<const google::protobuf::Message*> ShopRecordPages::Next() {
  page_.Clear();
  constexpr int kRecordsInStep = 5'000;
  int read = 0;
  const auto add = [&](std::string_view key, std::string_view value) {
    if (read == kRecordsInStep) return absl::CancelledError();
    ++read;
    next_key_.assign(key).push_back('\0');
    return request_.products() ? AddProduct(value) : AddOrder(value);
  };
  const absl::Status status = database_.Scan(
      ColumnFamily::kRecords, request_.products() ? kShopProductPrefix : kOrderPrefix, add,
      snapshot_, std::string(next_key_));
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  return read > 0 ? &page_ : nullptr;
}

}  // namespace rosenets
