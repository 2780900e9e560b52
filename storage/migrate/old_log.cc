#include "storage/migrate/old_log.h"

#include <functional>

#include "core/base/bytes.h"
#include "proto/translate/records.h"
#include "proto/translate/stored.h"
#include "records/v1/format3.pb.h"
#include "storage/migrate/old_records.h"

namespace rosenets {
namespace {

enum OldKind : uint8_t {
  kRecordOrders,
  kUpdateProducts,
  kForgetCustomer,
  kEraseOrders,
  kExpireOrders,
  // Format 2.
  kUpgradeTo2,
  kSetTuning,
  kUpdateListings,  // kUpdateProducts, with parents and hidden.
  kMergeCustomers,
  kSetRetention,
  // Format 3.
  kTagged,
  kOldKinds
};

template <typename Read>
auto ReadList(ByteReader& in, Read read) {
  std::vector<std::invoke_result_t<Read, ByteReader&>> list;
  for (size_t left = in.Count(); left > 0 && in.ok(); --left) list.push_back(std::invoke(read, in));
  return list;
}

ProductUpdate ReadUpdate(ByteReader& in) {
  ProductUpdate update{.product_id = std::string(in.Text())};
  if (in.Flag()) update.in_stock = in.Flag();
  if (in.Flag()) update.title = in.Text();
  if (in.Flag()) {
    for (std::string& category : update.categories.emplace(in.Count())) category = in.Text();
  }
  return update;
}

ProductUpdate ReadListingUpdate(ByteReader& in) {
  const bool sets_parent = in.Flag();
  const std::string_view parent_id = in.Text();
  const bool sets_hidden = in.Flag();
  const bool hidden = in.Flag();
  ProductUpdate update = ReadUpdate(in);
  if (sets_parent) update.parent_id = parent_id;
  if (sets_hidden) update.hidden = hidden;
  return update;
}

SetTuning ReadTuning(ByteReader& in) {
  SetTuning command{.record = MigrateTuning(in.Text()).value_or("")};
  command.now = in.Time();
  if (in.Flag()) command.replaces = in.Number();
  return command;
}

Command ReadTagged(ByteReader& in) {
  records::v1::Format3Command tagged;
  if (!tagged.ParseFromString(std::string(in.Text()))) in.Fail();
  if (tagged.upgrade() == 3) return UpgradeLog{3};
  if (tagged.has_lease_tuning()) return LeaseTuning{tagged.lease_tuning()};
  if (tagged.has_release_tuning()) return LeaseTuning{tagged.release_tuning(), /*release=*/true};
  if (tagged.has_update_products()) {
    UpdateProducts command;
    for (const v1::ProductUpdate& update : tagged.update_products().products())
      command.updates.push_back(ToUpdate(update));
    for (const v1::ShopProduct& product : tagged.update_products().shop_products())
      command.shop_products.push_back(ToShopProduct(product));
    return command;
  }
  if (!tagged.has_record_orders()) in.Fail();
  RecordOrders command{.now = absl::FromUnixNanos(tagged.record_orders().now())};
  for (const std::string& bytes : tagged.record_orders().orders()) {
    std::optional<Order> order = OrderFromBytes(bytes);
    if (!order) in.Fail();
    command.orders.push_back(std::move(order).value_or(Order()));
  }
  return command;
}

Command ReadCommand(ByteReader& in) {
  switch (in.Below(kOldKinds)) {
    case kRecordOrders: {
      const absl::Time now = in.Time();
      return RecordOrders{ReadList(in, ReadOrder), now};
    }
    case kUpdateProducts:
      return UpdateProducts{ReadList(in, ReadUpdate)};
    case kUpdateListings:
      return UpdateProducts{ReadList(in, ReadListingUpdate)};
    case kMergeCustomers:
      return MergeCustomers{ReadList(in, [](ByteReader& in) {
        return Merge{in.Hash(), in.Hash()};
      })};
    case kForgetCustomer:
      return ForgetCustomer{{in.Hash()}};
    case kEraseOrders:
      return ImportErasures{ReadList(in, [](ByteReader& in) { return ErasureMark{in.Hash()}; })};
    case kSetRetention:
      return SetRetention{static_cast<int>(in.Below(kMaxRetentionDays + 1)), {in.Time()}};
    case kUpgradeTo2:
      return UpgradeLog{2};
    case kTagged:
      return ReadTagged(in);
    case kSetTuning:
      return ReadTuning(in);
    default:
      return ExpireOrders{in.Time()};
  }
}

}  // namespace

std::optional<LoggedCommands> DecodeOldCommands(std::string_view bytes, int format) {
  ByteReader in(bytes);
  LoggedCommands old{ReadList(in, ReadCommand)};
  if (!in.done()) return std::nullopt;
  for (Command& command : old.commands) {
    auto* record = std::get_if<RecordOrders>(&command);
    if (record == nullptr) continue;
    for (Order& order : record->orders) {
      if (format < 3) SetSourceUnknown(order);
      if (const std::optional<Merge> merge = MergeOfSpelling(order.customer_id))
        old.spellings.push_back(*merge);
    }
  }
  return old;
}

}  // namespace rosenets
