#include "storage/store/command.h"

#include "core/shop/limits.h"

namespace rosenets {

namespace {

size_t BytesOfUpdate(const ProductUpdate& update) {
  size_t bytes = sizeof update + update.product_id.size();
  for (const auto* text : {&update.title, &update.parent_id, &update.image_url, &update.url})
    bytes += text->has_value() ? (*text)->size() : 0;
  if (!update.categories) return bytes;
  for (const std::string& category : *update.categories)
    bytes += sizeof(std::string) + category.size();
  return bytes;
}

}  // namespace

size_t SizeOf(const Command& command) {
  size_t bytes = 1'024;  // The call that waits for it.
  if (const auto* record = std::get_if<RecordOrders>(&command)) {
    for (const Order& order : record->orders) {
      bytes +=
          sizeof order + order.order_id.size() + order.customer_id.size() + order.visitor_id.size();
      if (order.source) bytes += (1 + order.source->other_customer_ids.size()) * kMaxIdBytes;
      for (const Line& line : order.lines)
        bytes += sizeof line + line.product_id.size() + line.placement.size();
    }
  } else if (const auto* products = std::get_if<UpdateProducts>(&command)) {
    for (const ProductUpdate& update : products->updates) bytes += BytesOfUpdate(update);
    for (const ShopProduct& product : products->shop_products) {
      bytes += sizeof product + BytesOfUpdate(product.own.details);
      for (const ShopItem& variant : product.variants)
        bytes += sizeof variant + BytesOfUpdate(variant.details);
    }
  } else if (const auto* events = std::get_if<RecordEvents>(&command)) {
    for (const Event& event : events->events)
      bytes += sizeof event + event.visitor_id.size() + event.product_id.size();
  } else if (const auto* erase = std::get_if<ImportErasures>(&command)) {
    bytes += erase->marks.size() * sizeof(ErasureMark);
  } else if (const auto* forget = std::get_if<ForgetCustomer>(&command)) {
    bytes += forget->orders.size() * sizeof(OrderSource);
  } else if (const auto* merge = std::get_if<MergeCustomers>(&command)) {
    bytes += merge->pairs.size() * sizeof(Merge);
  } else if (const auto* tuning = std::get_if<SetTuning>(&command)) {
    bytes += tuning->record.size();
  }
  return bytes;
}

}  // namespace rosenets
