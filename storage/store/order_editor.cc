#include "storage/store/order_editor.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "absl/container/flat_hash_set.h"

#include "core/base/status_macros.h"
#include "core/shop/email.h"
#include "core/shop/order_source.h"
#include "storage/store/orders.h"

namespace rosenets {
namespace {

// Reads no stored order, so it costs the same however long the history is.
CustomerChange AppendOrders(Shop& shop, const Customer& customer,
                            std::span<const Order* const> orders) {
  CustomerChange change{.key = customer.key(), .summary = customer.summary()};
  const auto number = [&](std::string_view id) { return shop.ids.Add(id); };
  for (const Order* order : orders) change.summary.Add(*order);
  change.baskets =
      BasketsOf(orders, number, [&](Product product) { return customer.HasEverBought(product); });
  change.state = ReplayOnward(shop.model, orders, number,
                              [&](Product product) { return customer.Held(product).times; });
  return change;
}

// Files are full of orders that were never paid, and those are not worth a record.
bool OnlyCancels(const Order& order) { return order.cancelled && order.unpaid && order.supersede; }

// Whether they differ in nothing but their details and their sources.
bool CountAlike(const Order& a, const Order& b) {
  ByteWriter one;
  ByteWriter other;
  return WriteOrder(a, one).Finish() == WriteOrder(b, other).Finish();
}

}  // namespace

absl::StatusOr<OrderEditor::Slot*> OrderEditor::Load(const OrderLocation& location) {
  Slot*& slot = by_hash_[location.hash];
  if (slot != nullptr) return slot;
  slot = &slots_.emplace_back(Slot{location, shop_.merges.Of(location.buyer)[0]});
  if (shop_.customers.Find(slot->customer) == nullptr) return slot;
  ASSIGN_OR_RETURN(const std::optional<std::string> value,
                   database_.Get(ColumnFamily::kRecords, OrderKey(location.buyer, location.hash)));
  if (!value) return slot;
  ASSIGN_OR_RETURN(Order stored, DecodeOrder(*value));
  slot->stored = std::make_unique<Order>(std::move(stored));
  slot->latest = slot->stored.get();
  return slot;
}

absl::StatusOr<std::vector<OrderEditor::Slot*>> OrderEditor::Find(const IndexTerm& term) {
  ASSIGN_OR_RETURN(std::vector<OrderLocation> locations, ReadIndex(database_, term));
  if (const auto added = new_entries_.find(term); added != new_entries_.end())
    locations.insert(locations.end(), added->second.begin(), added->second.end());
  std::ranges::sort(locations);
  locations.erase(std::ranges::unique(locations).begin(), locations.end());
  std::vector<Slot*> slots;
  for (const OrderLocation& location : locations) {
    ASSIGN_OR_RETURN(Slot * slot, Load(location));
    // An earlier command of this commit may have made the entry stale.
    if (slot->latest != nullptr && std::ranges::count(IndexTermsOf(*slot->latest), term) > 0)
      slots.push_back(slot);
  }
  return slots;
}

void OrderEditor::Put(Slot& slot, const Order* order) {
  slot.latest = order;
  slot.counts_differently = order == nullptr || slot.stored == nullptr
                                ? slot.changed()
                                : !CountAlike(*order, *slot.stored);
  if (order == nullptr) return;
  for (const IndexTerm& term : IndexTermsOf(*order)) new_entries_[term].push_back(slot.location);
}

absl::StatusOr<Verdict> OrderEditor::Add(Order& order, const RecordOrders& command) {
  if (shop_.erased.HasErased(order) || anonymized_.HasErased(order)) return Verdict::kDuplicate;
  if ((command.imported || IsFromPlatform(order)) && !shop_.erased.Admit(order))
    return Verdict::kDuplicate;
  order.customer_id = NormalCustomerId(std::move(order.customer_id));
  if (IsFromPlatform(order)) return AddFromPlatform(order, command.now);
  if (order.source) order.source = {.platform = kUnknownPlatform};

  ASSIGN_OR_RETURN(Slot * slot, Load(OrderLocation::Of(order)));
  const Order* known = slot->latest;
  if (known == nullptr && OnlyCancels(order)) return Verdict::kDuplicate;
  const Verdict verdict = Reconcile(known, command.now, order);
  if (verdict == Verdict::kAccepted) {
    if (known != nullptr && known->source) order.source = known->source;

    Put(*slot, &order);
  } else if (verdict == Verdict::kDuplicate && HasDetails(order)) {
    Order filled = *known;
    FillFromDuplicate(order, filled);
    if (filled != *known) Put(*slot, &(order = std::move(filled)));
  }
  return verdict;
}

absl::StatusOr<std::vector<OrderEditor::Slot*>> OrderEditor::FindVersions(const Order& order) {
  ASSIGN_OR_RETURN(Slot * own, Load(OrderLocation::Of(order)));
  std::vector<Slot*> slots = {own};
  for (const IndexTerm& term : IndexTermsOf(order)) {
    if (!IsAlias(term)) continue;  // A visitor id.
    ASSIGN_OR_RETURN(const std::vector<Slot*> found, Find(term));
    slots.insert(slots.end(), found.begin(), found.end());
  }
  // The shop's backend may have sent the order under another of the customer's ids.
  const OrderSource& source = SourceOf(order);
  for (const std::string& id : source.other_customer_ids) {
    ASSIGN_OR_RETURN(Slot * slot, Load(OrderLocation::Of({order.order_id, NormalCustomerId(id)})));
    slots.push_back(slot);
  }
  absl::flat_hash_set<const Slot*> seen;
  std::erase_if(slots, [&](const Slot* slot) {
    return slot->latest == nullptr || !IsSameOrder(order, *slot->latest) ||
           !seen.insert(slot).second;
  });
  // Several shops' files may have the id of a deleted order, and only one of them is meant.
  if (IsDeletion(order) && slots.size() > 1) {
    std::erase_if(slots, [&](const Slot* slot) {
      const std::string& shop = SourceOf(*slot->latest).shop;
      return slot != own && (shop.empty() || shop != source.shop);
    });
  }
  return slots;
}

absl::StatusOr<Verdict> OrderEditor::AddFromPlatform(Order& order, absl::Time now) {
  ASSIGN_OR_RETURN(const std::vector<Slot*> slots, FindVersions(order));
  std::vector<const Order*> versions;
  for (const Slot* slot : slots) versions.push_back(slot->latest);
  const OrderSource sent = SourceOf(order);
  if ((sent.only_if_stored || OnlyCancels(order)) &&
      std::ranges::all_of(versions, [](const Order* version) { return IsDeletion(*version); }))
    return Verdict::kDuplicate;
  const Verdict verdict = ReconcileVersions(versions, now, order);
  if (verdict == Verdict::kConflict) return verdict;

  ASSIGN_OR_RETURN(Slot * target, Load(OrderLocation::Of(order)));
  if (target->latest != nullptr && std::ranges::count(slots, target) == 0) {
    Disambiguate(order);
    ASSIGN_OR_RETURN(target, Load(OrderLocation::Of(order)));
  }
  for (Slot* slot : slots) {
    if (slot != target) Put(*slot, nullptr);
  }
  if (target->latest == nullptr || *target->latest != order) Put(*target, &order);
  for (const Order* version : versions) {
    if (!sent.anonymized) break;
    for (const std::string* id : {&version->customer_id, &version->visitor_id}) {
      if (!id->empty()) events_.Forget(KeyOfCustomer(*id), now);
    }
    if (!version->customer_id.empty()) MarkAnonymized(*version);
    if (!version->visitor_id.empty())
      RETURN_IF_ERROR(EraseVisitor(KeyOfCustomer(version->visitor_id)).status());
  }
  return verdict;
}

// The shop has erased the order's customer, so no backup or export may bring that version back.
void OrderEditor::MarkAnonymized(const Order& named) {
  const ErasureMark mark{AsAlias(HashOfOrderUnder(KeyOfBuyer(named), named.order_id))};
  if (shop_.erased.Covers(mark) || !anonymized_.Add(mark)) return;
  commit_.PutRecord(mark.key(), mark.value());
  commit_.erasures.push_back(mark);
}

void OrderEditor::Remove(Order stored) {
  const OrderLocation location = OrderLocation::Of(stored);
  Slot*& slot = by_hash_[location.hash];
  if (slot == nullptr) {
    slot = &slots_.emplace_back(Slot{location, shop_.merges.Of(location.buyer)[0],
                                     std::make_unique<Order>(std::move(stored))});
  }
  Put(*slot, nullptr);
  Purge(*slot);
}

absl::StatusOr<std::vector<const Order*>> OrderEditor::FindByPlatformId(const OrderSource& source) {
  ASSIGN_OR_RETURN(const std::vector<Slot*> slots,
                   Find(HashOfPlatformId(source, /*with_shop=*/false)));
  std::vector<const Order*> orders;
  for (const Slot* slot : slots) {
    const std::string& shop = SourceOf(*slot->latest).shop;
    if (shop.empty() || source.shop.empty() || shop == source.shop) orders.push_back(slot->latest);
  }
  return orders;
}

absl::StatusOr<uint32_t> OrderEditor::EraseVisitor(const CustomerKey& visitor, absl::Time before) {
  ASSIGN_OR_RETURN(const std::vector<Slot*> slots, Find(visitor));
  uint32_t erased = 0;
  for (Slot* slot : slots) {
    if (!PlacedBefore(*slot->latest, before)) continue;
    Order& order = copies_.emplace_back(*slot->latest);
    order.visitor_id.clear();
    order.visitor_erased = true;
    Put(*slot, &order);
    ++erased;
  }
  return erased;
}

absl::Status OrderEditor::Finish() {
  std::vector<const Slot*> changed;
  changed.reserve(slots_.size());
  for (const Slot& slot : slots_) {
    if (slot.changed()) changed.push_back(&slot);
  }
  // In key order a customer's orders are together, and RocksDB inserts them faster.
  std::ranges::sort(changed, [](const Slot* a, const Slot* b) {
    const int order = std::memcmp(a->customer.data(), b->customer.data(), a->customer.size());
    const auto version = [](const Slot* slot) -> const Order& {
      return slot->latest != nullptr ? *slot->latest : *slot->stored;
    };
    return order != 0 ? order < 0 : ReplaysBefore(version(a), version(b));
  });
  commit_.mutations.reserve(commit_.mutations.size() + changed.size() + 3);
  for (const Slot* slot : changed) Write(*slot);

  std::erase_if(changed, [](const Slot* slot) { return !slot->counts_differently; });
  for (auto first = changed.begin(); first != changed.end();) {
    const auto end = std::find_if(first, changed.end(), [&](const Slot* next) {
      return next->customer != (*first)->customer;
    });
    RETURN_IF_ERROR(UpdateCustomer({first, end}));
    first = end;
  }
  return absl::OkStatus();
}

void OrderEditor::Purge(const Slot& slot) {
  // The customer may once have been checkpointed under any of their ids.
  for (const CustomerKey& key : shop_.merges.Of(slot.location.buyer)) commit_.purge.insert(key);
}

void OrderEditor::Write(const Slot& slot) {
  std::string key = OrderKey(slot.location.buyer, slot.location.hash);
  if (const Order* stored = slot.stored.get()) {
    // A former email or visitor id must leave the files too.
    const bool loses_email = slot.latest == nullptr && !stored->customer_id.empty();
    const bool loses_visitor =
        !stored->visitor_id.empty() &&
        (slot.latest == nullptr || slot.latest->visitor_id != stored->visitor_id);
    if (loses_email || loses_visitor) Purge(slot);
    commit_.Discount(key, EncodeOrder(*stored));
    for (const IndexTerm& term : IndexTermsOf(*stored))
      commit_.Write(IndexKey(term, slot.location), std::nullopt);
  }
  if (slot.latest == nullptr) return commit_.Write(std::move(key), std::nullopt);
  commit_.PutRecord(std::move(key), EncodeOrder(*slot.latest));
  for (const IndexTerm& term : IndexTermsOf(*slot.latest))
    commit_.Write(IndexKey(term, slot.location), "");
}

// Whether another of the customer's ids has the order id of one of these new orders.
absl::StatusOr<bool> OrderEditor::AnyHasCopy(std::span<const Slot* const> slots,
                                             std::span<const CustomerKey> keys) const {
  if (keys.size() == 1) return false;
  absl::flat_hash_set<std::string_view> order_ids;
  for (const Slot* slot : slots) {
    if (!order_ids.insert(slot->latest->order_id).second) return true;
  }
  for (const CustomerKey& key : keys) {
    const auto is_own = [&](const Slot* slot) { return slot->location.buyer == key; };
    if (std::ranges::all_of(slots, is_own)) continue;
    ASSIGN_OR_RETURN(const std::optional<std::string> id, ReadCustomerId(database_, key));
    if (!id) continue;
    for (const Slot* slot : slots) {
      const OrderHash hash = HashOfOrder({.order_id = slot->latest->order_id, .customer_id = *id});
      ASSIGN_OR_RETURN(const auto copy, database_.Get(ColumnFamily::kRecords, OrderKey(key, hash)));
      if (copy) return true;
    }
  }
  return false;
}

absl::Status OrderEditor::UpdateCustomer(std::span<const Slot* const> slots) {
  const CustomerKey& key = slots.front()->customer;
  const Customer* customer = shop_.customers.Find(key);
  const std::span<const CustomerKey> keys = shop_.merges.Of(key);
  bool appends = customer != nullptr;
  std::vector<const Order*> orders;
  for (const Slot* slot : slots) {
    if (slot->latest != nullptr) orders.push_back(slot->latest);
    appends = appends && slot->stored == nullptr && !HasReturn(*slot->latest);
  }
  // Looking for copies must not cost more than a replay.
  appends = appends &&
            (keys.size() - 1) * slots.size() <= 2 * (customer->summary().orders + slots.size());
  if (appends && customer->summary().EndsBefore(*orders.front())) {
    ASSIGN_OR_RETURN(const bool has_copy, AnyHasCopy(slots, keys));
    if (!has_copy) {
      commit_.journal.changes.push_back(AppendOrders(shop_, *customer, orders));
      return absl::OkStatus();
    }
  }

  std::vector<Order> stored;
  if (customer != nullptr) {
    ASSIGN_OR_RETURN(stored, ReadOrders(database_, keys));
    absl::flat_hash_set<std::pair<std::string_view, std::string_view>> replaced;
    for (const Slot* slot : slots) {
      if (slot->stored != nullptr)
        replaced.emplace(slot->stored->customer_id, slot->stored->order_id);
    }
    for (const Order& order : stored) {
      if (!replaced.contains({order.customer_id, order.order_id})) orders.push_back(&order);
    }
  }
  commit_.journal.changes.push_back(
      ReplayCustomer(shop_.model, key, std::move(orders), shop_.ids,
                     BasketsThatCount(PointersTo(stored), shop_.ids)));
  return absl::OkStatus();
}

}  // namespace rosenets
