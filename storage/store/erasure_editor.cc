#include "storage/store/erasure_editor.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "storage/disk/events.h"
#include "storage/store/orders.h"

namespace rosenets {

absl::Status ErasureEditor::Apply(const ForgetCustomer& command, Receipt& receipt) {
  now_ = command.now;
  for (const CustomerKey& customer : command.customers) {
    for (const CustomerKey& id : shop_.merges.Of(customer)) {
      Mark({id, command.now});
      erased_ids_[id] = absl::InfiniteFuture();
    }
    Select(customer);
  }
  for (const OrderSource& source : command.orders) {
    // For an order that is not stored yet. A file does not name its shop.
    for (const bool with_shop : {true, false}) Mark({HashOfPlatformId(source, with_shop)});
    ASSIGN_OR_RETURN(const std::vector<const Order*> found, orders_.FindByPlatformId(source));
    for (const Order* order : found) {
      MarkOrder(*order);
      Select(KeyOfBuyer(*order));
    }
  }
  return EraseSelected(receipt);
}

absl::Status ErasureEditor::Apply(const ImportErasures& command, Receipt& receipt) {
  bool names_orders = false;
  for (const ErasureMark& mark : command.marks) {
    if (!Mark(mark)) continue;
    names_orders |= !mark.customer_erased;
    if (!mark.customer_erased) continue;
    erased_ids_[mark.hash] = *mark.customer_erased;
    receipt.removed_events += events_.Erase(KeyOfErasedEvents(mark.hash), *mark.customer_erased);
    Select(mark.hash);
  }
  const auto select = [&](const CustomerKey& id, const std::vector<Order>& orders) {
    if (std::ranges::any_of(orders, [&](const Order& order) { return added_.HasErased(order); }))
      Select(id);
    return absl::OkStatus();
  };
  // An order's mark does not say whose order it was, by design.
  if (names_orders) RETURN_IF_ERROR(ForEachCustomer(database_, nullptr, select));
  return EraseSelected(receipt);
}

// Returns whether the mark is new.
bool ErasureEditor::Mark(const ErasureMark& mark) {
  return commit_.PutMark(mark, shop_.erased, added_);
}

// Keeps the order out under each of its customer's ids and, if it is a platform's, under any other.
void ErasureEditor::MarkOrder(const Order& order) {
  const CustomerKey buyer = KeyOfBuyer(order);
  for (const CustomerKey& id : shop_.merges.Of(buyer))
    Mark({id == buyer ? HashOfOrder(order) : AsAlias(HashOfOrderUnder(id, order.order_id))});
  if (!order.source) return;
  if (!IsUndated(order)) Mark({HashOfIdAndTime(order)});
  if (!order.source->shop.empty() && !order.source->id.empty())
    Mark({HashOfPlatformId(*order.source, /*with_shop=*/true)});
}

// Whether the order is from before the erasure of the id that it is stored under.
bool ErasureEditor::Covers(const Order& order) const {
  const auto erased = erased_ids_.find(KeyOfBuyer(order));
  return erased != erased_ids_.end() && PlacedBefore(order, erased->second);
}

uint32_t ErasureEditor::EraseEventsOf(const Order& order) {
  if (order.visitor_id.empty()) return 0;
  const CustomerKey visitor = KeyOfCustomer(order.visitor_id);
  if (now_) return events_.Forget(visitor, *now_);
  const auto erased = erased_ids_.find(KeyOfBuyer(order));
  return events_.Erase(visitor,
                       erased != erased_ids_.end() ? erased->second : absl::InfiniteFuture());
}

absl::Status ErasureEditor::EraseSelected(Receipt& receipt) {
  for (const CustomerKey& customer : selected_) {
    ASSIGN_OR_RETURN(std::vector<Order> orders, ReadOrders(database_, shop_.merges.Of(customer)));
    bool keeps_orders = false;
    for (Order& order : orders) {
      if (!added_.HasErased(order)) {
        if (!Covers(order)) {
          keeps_orders = true;
          continue;
        }
        MarkOrder(order);
      }
      receipt.removed_events += EraseEventsOf(order);
      ++receipt.removed;
      if (!order.customer_id.empty()) receipt.erased_ids.insert(order.customer_id);
      orders_.Remove(std::move(order));
    }
    if (keeps_orders || merges_.Of(customer).size() == 1) continue;
    commit_.purge.insert(customer);
    RETURN_IF_ERROR(merges_.Remove(customer, [](const MergeEditor::Record&) { return true; }));
  }
  // Only now, so that the orders which are gone are not counted.
  for (const auto& [id, before] : erased_ids_) {
    ASSIGN_OR_RETURN(const uint32_t orders, orders_.EraseVisitor(id, before));
    receipt.visitor_orders += orders;
    receipt.removed_events += events_.Erase(id, before);
  }
  return absl::OkStatus();
}

}  // namespace rosenets
